using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Files;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// <c>edgepump demo</c>: rehearses the whole system on the built-in district or on a user's network. It runs with the
/// dashboard (<see cref="LiveDemo"/>), or bursts one pipe in virtual time (<see cref="HeadlessDemo"/>).
/// </summary>
internal sealed class DemoCommand : ICliCommand
{
    private const string Introduction =
        "A simulated district of 20 km2, whose pump and sensor stations run the real station code.";

    private static readonly NumberRange Ports = NumberRange.Whole(0, ushort.MaxValue);

    private readonly Option<string> _network = new("--network")
    {
        HelpName = "NET.inp",
        Description = "An EPANET model to put stations on, in place of the built-in district.",
    };

    private readonly Option<string> _write = new("--write")
    {
        HelpName = "DIR",
        Description = "Leave the site file, the scenario and the stations' settings in this folder.",
    };

    private readonly NumberOption _modelError = new(
        "--model-error",
        "PCT",
        "Make the simulated pipes and demands differ by this much from the model that the estimators are given.",
        new NumberRange(0, SiteDesign.MaxModelErrorPct),
        0);

    private readonly Option<bool> _headless =
        new("--headless") { Description = "Run in virtual time, as fast as it can, and exit." };
    private readonly NumberOption _seed = new("--seed", "N", "Picks the burst's place.", NumberRange.Whole(), 1);
    private readonly Option<bool> _once =
        new("--once") { Description = "Exit after the report, instead of serving the dashboard until Ctrl-C." };
    private readonly NumberOption _speed = new(
        "--speed", "N", "Simulated seconds in a real one, as far as the machine keeps up.", new(1, 100_000), 1);
    private readonly NumberOption _port =
        new("--port", "N", "The dashboard's port on loopback. [default: a free one]", Ports);
    private readonly NumberOption _brokerPort =
        new("--broker-port", "N", "The broker's port on loopback. [default: a free one]", Ports);
    private readonly Option<string> _map = new("--map")
    {
        HelpName = "OUT",
        Description = $"Where to draw the map, as .png or .svg. [default: {DemoReport.DefaultMap}]",
    };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command("demo", "Rehearse the whole system on a simulated district, or on your own network.")
        {
            _network, _write, _modelError, _headless, _seed, _map, _once, _speed, _port, _brokerPort,
        };
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private static int ExitCodeOf(DemoRun run) =>
        run.LocatedBursts.Count > 0 ? ExitCode.Done : throw new CannotCompleteException("The burst was not found.");

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetValue(_map) is { } map)
        {
            ChartFile.Check(map);
        }

        DirectoryInfo scratch = Directory.CreateTempSubdirectory("edgepump-demo-");
        try
        {
            DemoRun run = Prepare(parsed, terminal, Path.Combine(scratch.FullName, "site"), cancellation);
            var report = new DemoReport(terminal, parsed.GetValue(CommonOptions.Json), parsed.GetValue(_map));
            if (!parsed.GetValue(_headless))
            {
                string dataFolder = Path.Combine(scratch.FullName, "data");
                return await RunLiveAsync(run, dataFolder, parsed, terminal, report, cancellation);
            }

            long delivered = await HeadlessDemo.RunOverBrokerAsync(run, cancellation);
            terminal.Note($"The embedded broker delivered {delivered} MQTT messages.");
            report.Write(run);
            return ExitCodeOf(run);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private DemoRun Prepare(ParseResult parsed, Terminal terminal, string folder, CancellationToken cancellation)
    {
        string? target = parsed.GetValue(_write);
        if (target is not null)
        {
            WrittenFolder.Check(target);
        }

        int seed = _seed.WholeValue(parsed);
        DateTimeOffset now = parsed.GetValue(_headless) && target is null ? DemoSite.FixedNow : DateTimeOffset.UtcNow;
        SiteDesign design;
        if (parsed.GetValue(_network) is { } network)
        {
            design = SiteDesigner.Design(network, now, cancellation);
            DemoSite.Describe(design, terminal);
        }
        else
        {
            design = DemoSite.OfDistrict(seed, now);
            terminal.Note(Introduction);
        }

        design = design.WithModelError(_modelError.Value(parsed));
        DemoRun run = DemoSite.NewRun(design, seed, folder, out IReadOnlyList<string> notes);
        terminal.WarnAll(notes);
        if (target is not null)
        {
            terminal.WarnAll(WrittenFolder.CopyTo(target, folder));
            terminal.Note($"Wrote {SiteWriter.FileName}, {ScenarioWriter.FileName} and the settings to {target}.");
        }

        return run;
    }

    private async Task<int> RunLiveAsync(
        DemoRun run,
        string dataFolder,
        ParseResult parsed,
        Terminal terminal,
        DemoReport report,
        CancellationToken cancellation)
    {
        int webPort = (int)(parsed.GetValue(_port) ?? 0);
        int brokerPort = (int)(parsed.GetValue(_brokerPort) ?? 0);
        try
        {
            await using LiveDemo demo = await LiveDemo.StartAsync(run, dataFolder, webPort, brokerPort, cancellation);
            var script = new LiveDemoScript(demo, terminal, report)
            {
                Speed = _speed.Value(parsed),
                BurstsPipe = parsed.GetValue(_network) is null || parsed.GetValue(_once),
                ServesOn = !parsed.GetValue(_once),
            };
            await script.PlayAsync(cancellation);
            return script.ServesOn ? ExitCode.Done : ExitCodeOf(run);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return ExitCode.Done;
        }
    }
}
