using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class ForceCommand()
    : StationCommand("force", "Run a pump or move the valve for a short while, to check the wiring.")
{
    private readonly Option<int?> _pump = new("--pump") { HelpName = "N", Description = "The pump, from 1." };
    private readonly Option<double?> _speedPct = new("--speed-pct")
    {
        Description = "Its speed, held inside the limits; 0 stops it.",
    };
    private readonly Option<double?> _valvePct = new("--valve-pct") { Description = "The valve's opening." };
    private readonly Option<double> _forS = new("--for-s")
    {
        Description = "Up to 600.",
        DefaultValueFactory = _ => 10,
    };
    private Dictionary<string, object> _arguments = [];

    protected override void Define(Command command) =>
        Array.ForEach<Option>([_pump, _speedPct, _valvePct, _forS], command.Add);

    protected override bool Prepare(ParseResult parsed, Terminal terminal)
    {
        _arguments = (parsed.GetValue(_pump), parsed.GetValue(_speedPct), parsed.GetValue(_valvePct)) switch
        {
            (int pump, >= 0 and <= 100 and double speedPct, null) => new()
            {
                ["pump"] = pump,
                ["speed_pct"] = speedPct,
            },
            (null, null, >= 0 and <= 100 and double valvePct) => new() { ["valve_pct"] = valvePct },
            _ => throw new InputException(
                "Give --pump with --speed-pct, or --valve-pct; a percentage is from 0 to 100."),
        };
        _arguments["for_s"] = parsed.GetValue(_forS) is > 0 and <= 600 and var forS
            ? forS
            : throw new InputException("--for-s must be above 0, and at most 600.");
        return false;
    }

    protected override async Task RunAsync(StationCall call)
    {
        await call.CommandAsync("force", _arguments);
        call.Report(
            new { call.Station.Station, Ok = true },
            $"Forced for {_arguments["for_s"]} s. 'edgepump station abort {call.Station.Station}' ends it sooner.");
    }
}
