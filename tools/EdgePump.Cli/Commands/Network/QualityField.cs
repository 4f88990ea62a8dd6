using EdgePump.Cli.Output.Charts;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Cli.Commands.Network;

/// <summary>One measure of quality at every node, at each of a study's judged times.</summary>
internal sealed record QualityField(
    string Name,
    string Title,
    string Unit,
    Water[][] Frames,
    Func<Water, double> Value,
    double? Limit = null,
    bool IsLowBad = false)
{
    private const int MapSidePx = 1000;

    public string Extreme => IsLowBad ? "lowest" : "highest";

    public static void DrawMaps(QualityStudy study, List<QualityField> fields, string path, string?[] inputs)
    {
        List<ScottPlot.Plot> maps = fields.ConvertAll(field => field.Draw(study));
        try
        {
            ChartFile.SaveStack(maps, path, MapSidePx, MapSidePx * maps.Count, inputs);
        }
        finally
        {
            maps.ForEach(map => map.Dispose());
        }
    }

    /// <summary>NaN where no water ever comes.</summary>
    public double WorstAt(Node node) =>
        Frames
            .Select(frame => Value(frame[node.Index]))
            .Aggregate(double.NaN, IsLowBad ? double.MinNumber : double.MaxNumber);

    /// <summary>The junctions that draw water, the worst first.</summary>
    public IEnumerable<Junction> Ranked(QualityStudy study) =>
        study
            .Users.Where(user => !double.IsNaN(WorstAt(user)))
            .OrderBy(user => IsLowBad ? WorstAt(user) : -WorstAt(user));

    public Junction[] Failing(QualityStudy study) =>
        [.. Ranked(study).Where(user => IsLowBad ? WorstAt(user) < Limit : WorstAt(user) > Limit)];

    public void Write(ResultFile file, QualityStudy study)
    {
        foreach ((long timeS, Water[] frame) in study.JudgedTimesS.Zip(Frames))
        {
            foreach (Node node in study.LastField.Network.Nodes)
            {
                file.Add(timeS, node.Id, Value(frame[node.Index]));
            }
        }
    }

    private ScottPlot.Plot Draw(QualityStudy study)
    {
        PipeNetwork network = study.LastField.Network;
        string title = study.IsSteady ? $"{Title} in steady flow" : $"{Title}: the {Extreme} of the last day";
        string flag = $"{(IsLowBad ? "Below" : "Above")} {NetworkInput.Text(Limit ?? 0)} {Unit}";
        return NetworkMap.Draw(
            network, [.. network.Nodes.Select(WorstAt)], title, $"{Title} ({Unit})", (flag, Failing(study)));
    }
}
