using System.CommandLine;
using EdgePump.Client;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// <c>edgepump station force</c>: drives one output by hand for a limited time. The station allows it only before
/// commissioning or while it is stopped.
/// </summary>
internal sealed class ForceCommand()
    : StationCommand("force", "Run a pump or move the valve for a short while, to check the wiring.")
{
    private readonly NumberOption _pump = new("--pump", "N", "The pump, from 1.", NumberRange.Whole());

    private readonly NumberOption _speedPct =
        new("--speed-pct", "PCT", "Its speed, held inside the limits; 0 stops it.", new(0, 100));

    private readonly NumberOption _valvePct =
        new("--valve-pct", "PCT", "The valve's opening, or its pilot's setting.", new(0, 100));

    private readonly NumberOption _forS =
        new("--for-s", "S", "How long to force it, up to 600.", new(0, 600) { ExcludesMin = true }, 10);

    private Dictionary<string, object> _arguments = [];

    protected override void AddOptions(Command command) =>
        Array.ForEach<Option>([_pump, _speedPct, _valvePct, _forS], command.Add);

    protected override void ReadInput(ParseResult parsed)
    {
        int? pump = (int?)parsed.GetValue(_pump);
        double? speedPct = parsed.GetValue(_speedPct);
        double? valvePct = parsed.GetValue(_valvePct);
        if (pump is not null && speedPct is not null && valvePct is null)
        {
            _arguments = CommissioningArguments.ForcePump(pump.Value, speedPct.Value, _forS.Value(parsed));
        }
        else if (pump is null && speedPct is null && valvePct is not null)
        {
            _arguments = CommissioningArguments.ForceValve(valvePct.Value, _forS.Value(parsed));
        }
        else
        {
            throw new InputException("Give --pump with --speed-pct, or --valve-pct.");
        }
    }

    protected override async Task RunAsync(StationContext context)
    {
        await context.CommandAsync("force", _arguments);
        context.Report(
            new { Station = context.Id, Ok = true },
            $"Forced for {_arguments["for_s"]} s. 'edgepump station abort {context.Id}' ends it sooner.");
    }
}
