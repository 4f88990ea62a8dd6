using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// <c>network estimate</c>: runs a Kalman filter of the demands over a file of sensor readings. For each time in the
/// file, it writes every head, flow and demand as the filter predicted it, with its standard deviation.
/// </summary>
internal sealed class EstimateCommand : ICliCommand
{
    private static readonly FilterOptions Defaults = new();
    private static readonly NumberRange ZoneCounts = NumberRange.Whole(1, FilterOptions.MostZones);

    private static readonly string[] FileNames =
        ["head.csv", "head_std.csv", "flow.csv", "flow_std.csv", "demand.csv", "demand_std.csv"];

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutFolderOption("head.csv, flow.csv and demand.csv, each with a _std.csv");
    private readonly Option<string> _map = MapOption("the pressures as estimated at the last time");

    private readonly Option<string> _zones = new("--zones")
    {
        Description = "How many demand zones to make along the pipes; or 'tag' or 'pattern' for the model's own. "
            + $"Default: {Defaults.Zones}.",
        HelpName = "N|tag|pattern",
    };

    private readonly NumberOption _harmonics = new(
        "--harmonics",
        "N",
        "The harmonics of the daily demand pattern: 2 gives periods of 24 h and 12 h.",
        new(0, FilterOptions.MostHarmonics),
        Defaults.Harmonics);

    private readonly NumberOption _sourceHeadStdM = new(
        "--source-head-std",
        "M",
        "The standard deviation of the head of a reservoir without a gauge.",
        new(0, 100),
        Defaults.SourceHeadSdM);

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("estimate", "Predict every demand, flow and head from a few sensors.")
        {
            _model, _out, _zones, _harmonics, _sourceHeadStdM, _map,
        };
        var observations = new ObservationOptions(command);
        command.SetCancellableAction((parsed, cancellation) => Run(parsed, observations, terminal, cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed, ObservationOptions observations, Terminal terminal, CancellationToken cancellation)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string readingsPath = observations.Path(parsed);
        string? mapPath = parsed.GetValue(_map);
        FilterOptions options = ReadFilterOptions(parsed, observations.Noise(parsed));
        PipeNetwork network = ReadModel(modelPath, terminal);
        IReadOnlyList<Moment> moments = observations.Read(parsed, network, terminal);
        JunctionMap.Check(mapPath, network, modelPath);
        double rowsPerTime = Math.Max(network.Nodes.Count, network.Links.Count);
        ResultFile.RefuseTooManyRows(moments.Count * rowsPerTime, "Give fewer times.");
        if (!moments.SelectMany(moment => moment.Observations).Any(reading => reading.Sensor.IsHydraulic))
        {
            throw InputException.InFile(readingsPath, "it has no head, pressure or flow to estimate from.");
        }

        using var results = new ResultFolder(parsed.GetRequiredValue(_out), FileNames, modelPath, readingsPath);
        long startS = moments[0].TimeS;
        var progress = new RunProgress(terminal, moments[^1].TimeS - startS, cancellation);
        var run = new FilterRun(network, moments, options);
        run.Run((moment, prediction) =>
        {
            WritePrediction(results, network, moment.FileTimeS, prediction);
            progress.Reached(moment.TimeS - startS);
        });
        if (mapPath is not null)
        {
            var headsM = run.Filter.State().HeadsM.Values;
            double[] pressuresM = [.. network.Nodes.Select(node => headsM[node.Index] - node.ElevationM)];
            JunctionMap.SavePressures(
                network, pressuresM, "Estimated pressure at the last reading", mapPath, modelPath, readingsPath);
        }

        var report = new EstimateReport(run, results.Commit(mapPath));
        ShowWarnings(terminal, report.Warnings());
        terminal.Show(report, parsed);
    }

    private FilterOptions ReadFilterOptions(ParseResult parsed, SensorNoise noise)
    {
        var options = new FilterOptions
        {
            Harmonics = (int)Math.Round(_harmonics.Value(parsed)),
            SourceHeadSdM = _sourceHeadStdM.Value(parsed),
            Noise = noise,
        };
        return parsed.GetValue(_zones) switch
        {
            null => options,
            "tag" => options with { Zoning = Zoning.Tag },
            "pattern" => options with { Zoning = Zoning.Pattern },
            string count => options with { Zones = ReadZoneCount(count) },
        };
    }

    private int ReadZoneCount(string text) => ZoneCounts.TryRead(text, _zones.Name, out double count, out string error)
        ? (int)count
        : throw new InputException($"{error} It may also be 'tag' or 'pattern'.");

    private static void WritePrediction(ResultFolder results, PipeNetwork network, double timeS, NetworkState state)
    {
        void Write(string quantity, Estimates estimates, IEnumerable<(int Index, string Id)> places, double factor)
        {
            ResultFile values = results[$"{quantity}.csv"];
            ResultFile deviations = results[$"{quantity}_std.csv"];
            foreach ((int index, string id) in places)
            {
                values.Add(timeS, id, factor * estimates.Values[index]);
                deviations.Add(timeS, id, factor * estimates.Sds[index]);
            }
        }

        Write("head", state.HeadsM, network.Nodes.Select(node => (node.Index, node.Id)), 1);
        Write("flow", state.FlowsM3s, network.Links.Select(link => (link.Index, link.Id)), SecondsPerHour);
        Write("demand", state.DemandsM3s, network.Junctions.Select(node => (node.Index, node.Id)), SecondsPerHour);
    }
}
