using System.CommandLine;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// <c>edgepump station force</c>: drives one output by hand for a limited time. The station allows it only before
/// commissioning or while it is stopped.
/// </summary>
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

    protected override void AddOptions(Command command) =>
        Array.ForEach<Option>([_pump, _speedPct, _valvePct, _forS], command.Add);

    protected override void ReadInput(ParseResult parsed)
    {
        int? pump = parsed.GetValue(_pump);
        double? speedPct = parsed.GetValue(_speedPct);
        double? valvePct = parsed.GetValue(_valvePct);
        if (pump is not null && speedPct is >= 0 and <= 100 && valvePct is null)
        {
            _arguments = new() { ["pump"] = pump, ["speed_pct"] = speedPct };
        }
        else if (pump is null && speedPct is null && valvePct is >= 0 and <= 100)
        {
            _arguments = new() { ["valve_pct"] = valvePct };
        }
        else
        {
            throw new InputException("Give --pump with --speed-pct, or --valve-pct; a percentage is from 0 to 100.");
        }

        double forS = parsed.GetValue(_forS);
        if (forS is not (> 0 and <= 600))
        {
            throw new InputException("--for-s must be above 0, and at most 600.");
        }

        _arguments["for_s"] = forS;
    }

    protected override async Task RunAsync(StationContext context)
    {
        await context.CommandAsync("force", _arguments);
        context.Report(
            new { Station = context.Id, Ok = true },
            $"Forced for {_arguments["for_s"]} s. 'edgepump station abort {context.Id}' ends it sooner.");
    }
}
