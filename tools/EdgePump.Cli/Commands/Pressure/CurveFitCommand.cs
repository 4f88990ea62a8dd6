using System.CommandLine;
using EdgePump.Cli.Commands.Plans;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

internal sealed class CurveFitCommand : ICliCommand
{
    private readonly Argument<string> _log =
        new("LOG") { Description = "A table of time, discharge pressure, flow and end pressure." };
    private readonly Option<string[]> _discharge =
        new("--discharge") { HelpName = "C", Description = "A source's pressure column; the station's own first." };
    private readonly Option<string[]> _flow =
        new("--flow") { HelpName = "C", Description = "A source's flow column; the station's own first." };
    private readonly Option<string> _end = new("--end") { HelpName = "C", Description = "The end pressure's column." };
    private readonly NumberOption _band =
        new("--end-band", "LOW,HIGH", "Use only rows whose end pressure, in m, lies in this band.", 0, 1000);
    private readonly NumberOption _static = new(
        "--static", "M", "The end's height above the discharge sensor, if known.", -400, 400);
    private readonly NumberOption _exponent = new("--exponent", "N", "The flow's power, if known.", 1, 4);
    private readonly NumberOption _setpoint =
        new("--setpoint", "M", "Also set the station to hold this end pressure by the curve.", 0, 400);

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command("fit", "Fit the head-loss curve and the end-pressure regression to a log.")
        {
            _log, _discharge, _flow, _end, _band, _static, _exponent, _setpoint,
        };
        var results = new ResultOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed =>
            results.Deliver(parsed, terminal, [parsed.GetValue(_log)], () =>
                Study(parsed, tables.Read(parsed, terminal), terminal)));
        return command;
    }

    private CurveFitReport Study(ParseResult parsed, TableReadOptions reading, Terminal terminal)
    {
        (double, double)? band = _band.List(parsed) switch
        {
            null => null,
            [var lowM, var highM] when lowM < highM => (lowM, highM),
            _ => throw new InputException("--end-band must be a lower and a higher pressure, as in 29,31."),
        };
        TimeSeriesTable table = TimeSeriesTable.Read(parsed.GetRequiredValue(_log), reading);
        PressureLog log = PressureLog.Read(
            table, parsed.GetValue(_discharge) ?? [], parsed.GetValue(_flow) ?? [], parsed.GetValue(_end), band);
        EndPressureStudy study = EndPressureStudy.Of(log, _static.Given(parsed), _exponent.Given(parsed));
        if (study.Fit.ExponentStd > 0.5 || study.Fit.LossStdM > study.Fit.Curve.LossM / 4)
        {
            terminal.Warn(
                "the log pins the curve down poorly. Use one with a wider range of flows, or give --exponent 1.85.");
        }

        return new CurveFitReport(log, study, _setpoint.Given(parsed));
    }
}
