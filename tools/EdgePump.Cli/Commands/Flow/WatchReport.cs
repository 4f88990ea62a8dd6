using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;
using static EdgePump.Cli.Output.SignificantDigits;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// The result of <c>flow watch</c>: each alarm with its excess flow and the water lost, and the trend of the minimum
/// night flow.
/// </summary>
/// <param name="unit">The unit of the flows, if the file names it.</param>
/// <param name="chartFolder">Where the alarms' charts were saved, if they were.</param>
internal sealed class WatchReport(WatchRun run, string? unit, DateTimeZone zone, string? chartFolder) : ICommandReport
{
    // An alarm's volume is in the flow's unit times hours. This turns it into m3, where the unit is known.
    private readonly double? _m3hPerUnit = unit is null ? null : Units.ToCubicMetresPerHour(unit);

    private double UnwatchedS => (double)run.Flow.Values.Count(double.IsNaN) * run.Flow.StepS;

    private long LastStepS => run.Flow.EndS - run.Flow.StepS;

    public object ToJson() => new
    {
        Unit = unit,
        run.Flow.StepS,
        TrainingDays = Round(run.TrainingDays),
        WatchedFrom = IsoTime(run.Flow.StartS),
        WatchedUntil = IsoTime(LastStepS),
        UnwatchedH = Round(UnwatchedS / FlowSeries.HourS),

        // The margin that each model adds to its alarm thresholds.
        Deltas = Enum.GetValues<FlowModel>()
            .ToDictionary(model => Cell.Word(model), model => Math.Round(run.Watch.Delta(model), 2)),
        Alarms = run.Alarms.Select(AlarmJson),
        NightFlow = new
        {
            Recent = Round(run.NightFlow.Recent),
            ChangePerWeek = Round(run.NightFlow.ChangePerWeek),
            Trend = Cell.Word(run.NightFlow.Trend),
            Nights = run.NightFlow.Nights.Select(night => new { night.Date, Value = Round(night.Flow) }),
        },
    };

    public void Print(Terminal terminal)
    {
        string unwatched = UnwatchedS > 0 ? $", except for {Cell.Duration(UnwatchedS)} of gaps and stuck readings" : "";
        terminal.Line(
            $"Trained on {run.TrainingDays:0.#} days. "
            + $"Watched from {IsoTime(run.Flow.StartS)} to {IsoTime(LastStepS)}{unwatched}.");
        if (run.Alarms.Count == 0)
        {
            terminal.Line("No alarms.");
        }
        else
        {
            string lost = _m3hPerUnit is null ? "Lost (flow x h)" : "Lost (m3)";
            terminal.Table(
                ["Raised", "End", "State", Cell.Heading("Excess", unit), lost, "Model"], run.Alarms.Select(AlarmRow));
        }

        PrintNightFlow(terminal, run.NightFlow);
    }

    private object AlarmJson(FlowAlarm alarm) => new
    {
        Start = IsoTime(alarm.StartS),
        End = IsoTime(alarm.EndS),
        Onset = IsoTime(alarm.OnsetS),
        State = Cell.Word(alarm.State),
        Model = Cell.Word(alarm.Model),
        alarm.SustainedS,
        Excess = Round(alarm.Excess),
        Volume = Round(alarm.Volume),
        VolumeM3 = Round(alarm.Volume * (_m3hPerUnit ?? double.NaN)),
        Chart = chartFolder is null ? null : Path.Combine(chartFolder, WatchCharts.FileNameOf(alarm, zone)),
    };

    private string[] AlarmRow(FlowAlarm alarm) =>
    [
        IsoTime(alarm.StartS),
        IsoTime(alarm.EndS),
        Cell.Word(alarm.State),
        Cell.Significant(alarm.Excess),
        Cell.Significant(alarm.Volume * (_m3hPerUnit ?? 1)),
        Cell.Word(alarm.Model),
    ];

    private void PrintNightFlow(Terminal terminal, NightFlow night)
    {
        string trend = night.Trend switch
        {
            NightTrend.Unknown => "; too few nights for a trend",
            NightTrend.Steady => ", steady",
            _ => $", {Cell.Word(night.Trend)} by {Cell.WithUnit(Math.Abs(night.ChangePerWeek), unit)} a week",
        };
        terminal.Line($"Minimum night flow: {Cell.WithUnit(night.Recent, unit)}{trend}.");
    }

    private string IsoTime(long unixS) => TimeZones.Iso(unixS, zone);
}
