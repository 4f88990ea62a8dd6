using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class EstimateCommand : ICliCommand
{
    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutOption("head.csv, flow.csv and demand.csv, each with a _std.csv");
    private readonly Option<string> _zones = new("--zones")
    {
        Description =
            "How many zones of demand to make along the pipes; or 'tag' or 'pattern' for the model's own. Default: 40.",
        HelpName = "N|tag|pattern",
    };

    private readonly Option<double?> _harmonics = Number(
        "--harmonics", "N", "Waves in a day's shape: 2 gives 24 h and 12 h. Default: 4.", 0,
        FilterOptions.MostHarmonics);
    private readonly Option<double?> _sourceHead = Number(
        "--source-head-std", "M", "How far a reservoir without a gauge may be from the model's head. Default: 0.3 m.",
        0, 100);
    private readonly Option<string> _map = NetworkMap.MapOption("the pressures as estimated at the last time");

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("estimate", "Predict every demand, flow and head from a few sensors.")
        {
            _model, _out, _zones, _harmonics, _sourceHead, _map,
        };
        var observations = new ObservationOptions(command);
        command.SetAction((parsed, cancellation) =>
        {
            Run(parsed, observations, terminal, cancellation);
            return Task.CompletedTask;
        });
        return command;
    }

    private void Run(
        ParseResult parsed,
        ObservationOptions observations,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string[] inputs = [parsed.GetRequiredValue(_model), observations.Path(parsed)];
        string? mapPath = parsed.GetValue(_map);
        FilterOptions options = Options(parsed) with { Noise = observations.Noise(parsed) };
        PipeNetwork network = Read(inputs[0], terminal);
        IReadOnlyList<Moment> moments = observations.Read(parsed, network, terminal);
        NetworkMap.Check(mapPath, network, inputs[0]);
        ResultFile.RefuseTooManyRows(
            (double)moments.Count * Math.Max(network.Nodes.Count, network.Links.Count),
            "Give fewer times.");
        if (!moments.Any(moment => moment.Observations.Any(each => each.Sensor.IsHydraulic)))
        {
            throw InputException.InFile(inputs[1], "it has no head, pressure or flow to estimate from.");
        }

        using var files = new EstimateFiles(network, parsed.GetRequiredValue(_out), inputs);
        var progress = new RunProgress(terminal, moments[^1].TimeS - moments[0].TimeS, cancellation);
        var run = new FilterRun(network, moments, options);
        run.Run((moment, prediction) =>
        {
            files.Add(moment.FileTimeS, prediction);
            progress.Reached(moment.TimeS - moments[0].TimeS);
        });
        if (mapPath is not null)
        {
            double[] pressuresM =
            [
                .. run.Filter.State().HeadsM.Values.Zip(network.Nodes, (headM, node) => headM - node.ElevationM),
            ];
            using ScottPlot.Plot map = NetworkMap.Draw(
                network, pressuresM, "Estimated pressure at the last reading", "Pressure (m)");
            ChartFile.SaveMap(map, mapPath, inputs);
        }

        EstimateReport.Print(
            terminal, parsed.GetValue(CommonOptions.Json), run, [.. files.Commit().Append(mapPath).OfType<string>()]);
    }

    private FilterOptions Options(ParseResult parsed)
    {
        var usual = new FilterOptions();
        usual = usual with
        {
            Harmonics = (int)Math.Round(parsed.GetValue(_harmonics) ?? usual.Harmonics),
            SourceHeadSdM = parsed.GetValue(_sourceHead) ?? usual.SourceHeadSdM,
        };
        return parsed.GetValue(_zones) switch
        {
            null => usual,
            "tag" => usual with { Zoning = Zoning.Tag },
            "pattern" => usual with { Zoning = Zoning.Pattern },
            var text when int.TryParse(text, out int count) && count is >= 1 and <= FilterOptions.MostZones =>
                usual with { Zones = count },
            var text => throw new InputException(
                $"--zones is '{text}', but must be tag, pattern or a number from 1 to {FilterOptions.MostZones}."),
        };
    }
}
