using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>
/// <c>pressure fit</c>: fits a zone's head-loss curve to a station's log. With that curve, the station can hold the
/// pressure at the far end of the zone without a sensor there.
/// </summary>
internal sealed class CurveFitCommand : ICliCommand
{
    // A fit whose standard errors are above either of these gets a warning.
    private const double MaxExponentError = 0.5;
    private const double MaxRelativeLossError = 0.25;

    private readonly Argument<string> _log =
        new("LOG") { Description = "A table of time, discharge pressure, flow and end pressure." };

    private readonly Option<string[]> _dischargeColumns = new("--discharge")
    {
        HelpName = "C",
        Description = "The column of a source's pressure. Repeat it for several sources, the station's own first.",
    };

    private readonly Option<string[]> _flowColumns = new("--flow")
    {
        HelpName = "C",
        Description = "The column of a source's flow. Repeat it for several sources, the station's own first.",
    };

    private readonly Option<string> _endColumn =
        new("--end") { HelpName = "C", Description = "The column of the end pressure." };

    private readonly NumberListOption _endBandM =
        new("--end-band", "LOW,HIGH", "Use only rows whose end pressure, in m, lies in this band.", new(0, 1000));

    private readonly NumberOption _staticHeadM =
        new("--static", "M", "The height of the end above the discharge sensor, if it is known.", new(-400, 400));

    private readonly NumberOption _exponent =
        new("--exponent", "N", "The exponent of the flow in the head loss, if it is known.", new(1, 4));

    private readonly NumberOption _setpointM =
        new("--setpoint", "M", "Make the settings also hold this end pressure by the curve.", new(0, 400));

    public CommandGroup Group => CommandGroup.Pressure;

    public Command Create(Terminal terminal)
    {
        var command = new Command("fit", "Fit the head-loss curve and the end-pressure regression to a log.")
        {
            _log, _dischargeColumns, _flowColumns, _endColumn, _endBandM, _staticHeadM, _exponent, _setpointM,
        };
        var outputs = new StudyOutputOptions(command);
        var tables = new TableOptions(command);
        command.SetAction(parsed =>
            outputs.RunStudy(parsed, terminal, [parsed.GetValue(_log)], () => Study(parsed, tables, terminal)));
        return command;
    }

    private CurveFitReport Study(ParseResult parsed, TableOptions tables, Terminal terminal)
    {
        (double, double)? endBandM = _endBandM.Values(parsed) switch
        {
            null => null,
            [var lowM, var highM] when lowM < highM => (lowM, highM),
            _ => throw new InputException("--end-band must be a lower and a higher pressure, as in 29,31."),
        };
        TimeSeriesTable table = TimeSeriesTable.Read(parsed.GetRequiredValue(_log), tables.Read(parsed, terminal));
        PressureLog log = PressureLog.Read(
            table,
            parsed.GetValue(_dischargeColumns) ?? [],
            parsed.GetValue(_flowColumns) ?? [],
            parsed.GetValue(_endColumn),
            endBandM);
        EndPressureStudy study = EndPressureStudy.Of(log, parsed.GetValue(_staticHeadM), parsed.GetValue(_exponent));

        bool isExponentUncertain = study.Fit.ExponentStd > MaxExponentError;
        bool isLossUncertain = study.Fit.LossStdM > MaxRelativeLossError * study.Fit.Curve.LossM;
        if (isExponentUncertain || isLossUncertain)
        {
            terminal.Warn(
                "the log determines the curve poorly. Use one with a wider range of flows, or give --exponent 1.85.");
        }

        return new CurveFitReport(log, study, parsed.GetValue(_setpointM));
    }
}
