using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Simulation.Demo;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// <c>edgepump demo</c>: bursts a pipe in the simulated district, and reports where the companion located it. It runs
/// in real time with the dashboard (<see cref="LiveDemo"/>), or in virtual time without (<see cref="HeadlessDemo"/>).
/// </summary>
internal sealed class DemoCommand : ICliCommand
{
    private const string Introduction =
        "A simulated district of 20 km2, whose pump and sensor stations run the real station code.";

    private static readonly NumberRange Ports = NumberRange.Whole(0, ushort.MaxValue);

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
        var command = new Command("demo", "Run a simulated district over real MQTT, burst a pipe, and find it.")
        {
            _headless, _seed, _map, _once, _speed, _port, _brokerPort,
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

        var report = new DemoReport(terminal, parsed.GetValue(CommonOptions.Json), parsed.GetValue(_map));
        terminal.Note(Introduction);
        if (!parsed.GetValue(_headless))
        {
            return await RunLiveAsync(parsed, terminal, report, cancellation);
        }

        DemoRun run = DistrictDemo.NewRun(_seed.WholeValue(parsed));
        long delivered = await HeadlessDemo.RunOverBrokerAsync(run, cancellation);
        terminal.Note($"The embedded broker delivered {delivered} MQTT messages.");
        report.Write(run);
        return ExitCodeOf(run);
    }

    private async Task<int> RunLiveAsync(
        ParseResult parsed,
        Terminal terminal,
        DemoReport report,
        CancellationToken cancellation)
    {
        int webPort = (int)(parsed.GetValue(_port) ?? 0);
        int brokerPort = (int)(parsed.GetValue(_brokerPort) ?? 0);
        DirectoryInfo dataFolder = Directory.CreateTempSubdirectory("edgepump-demo-");
        try
        {
            DemoRun run = DistrictDemo.NewRun(_seed.WholeValue(parsed));
            await using LiveDemo demo =
                await LiveDemo.StartAsync(run, dataFolder.FullName, webPort, brokerPort, cancellation);
            var script = new LiveDemoScript(demo, terminal, report)
            {
                Speed = _speed.Value(parsed),
                BurstsPipe = true,
                ServesOn = !parsed.GetValue(_once),
            };
            await script.PlayAsync(cancellation);
            return script.ServesOn ? ExitCode.Done : ExitCodeOf(run);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return ExitCode.Done;
        }
        finally
        {
            dataFolder.Delete(recursive: true);
        }
    }
}
