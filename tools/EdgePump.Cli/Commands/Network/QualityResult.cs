using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// One measure of water quality, such as the age or the chlorine, at every node and at each time that a study reports.
/// </summary>
/// <param name="name">The measure's name in JSON, and the name of its CSV file.</param>
/// <param name="waterByTime">The simulated water, by time and then by <see cref="Node.Index"/>.</param>
/// <param name="valueOf">Picks this measure from the water.</param>
internal sealed class QualityResult(
    QualityStudy study, string name, string title, string unit, Water[][] waterByTime, Func<Water, double> valueOf)
{
    public string Name => name;

    public string Title => title;

    public string Unit => unit;

    public string FileName => $"{name}.csv";

    /// <summary>The worst value that is allowed, if there is such a limit.</summary>
    public double? Limit { get; init; }

    /// <summary>True for chlorine. For the other measures, a higher value is worse.</summary>
    public bool IsLowerWorse { get; init; }

    /// <summary>What the worst value is called.</summary>
    public string WorstWord => IsLowerWorse ? "lowest" : "highest";

    /// <summary>A node's worst value over time, or NaN if no water ever reaches it.</summary>
    public double WorstAt(Node node)
    {
        IEnumerable<double> values = waterByTime.Select(water => valueOf(water[node.Index]));
        return values.Aggregate(double.NaN, IsLowerWorse ? double.MinNumber : double.MaxNumber);
    }

    /// <summary>The junctions that draw water, the worst first.</summary>
    public IEnumerable<Junction> WorstFirst()
    {
        IEnumerable<Junction> supplied = study.Users.Where(junction => !double.IsNaN(WorstAt(junction)));
        return IsLowerWorse ? supplied.OrderBy(WorstAt) : supplied.OrderByDescending(WorstAt);
    }

    /// <summary>Those of them that break the limit at some time.</summary>
    public Junction[] BeyondLimit() =>
        [.. WorstFirst().Where(junction => IsLowerWorse ? WorstAt(junction) < Limit : WorstAt(junction) > Limit)];

    public void Write(ResultFile file)
    {
        foreach ((long timeS, Water[] water) in study.JudgedTimesS.Zip(waterByTime))
        {
            foreach (Node node in study.LastField.Network.Nodes)
            {
                file.Add(timeS, node.Id, valueOf(water[node.Index]));
            }
        }
    }

    /// <summary>A map of each junction's worst value, with rings around those beyond the limit.</summary>
    public MapChart DrawMap()
    {
        PipeNetwork network = study.LastField.Network;
        double[] worstValues = [.. network.Nodes.Select(WorstAt)];
        string mapTitle = study.IsSteady ? $"{title} in steady flow" : $"{title}: the {WorstWord} of the last day";
        string ringLegend = $"{(IsLowerWorse ? "Below" : "Above")} {Cell.UpTo(Limit)} {unit}";
        return JunctionMap.Draw(network, worstValues, mapTitle, Cell.Heading(title, unit), BeyondLimit(), ringLegend);
    }
}
