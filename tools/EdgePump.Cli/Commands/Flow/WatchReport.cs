using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;
using static EdgePump.Cli.Commands.Flow.FlowText;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>What <c>flow watch</c> prints.</summary>
internal sealed class WatchReport(WatchRun run, string? unit, DateTimeZone zone)
{
    private readonly double? _toM3h = unit is null ? null : Units.ToCubicMetresPerHour(unit);

    private double UnwatchedS => (double)run.Flow.Values.Count(double.IsNaN) * run.Flow.StepS;

    public object Document(string? chartFolder) =>
        new
        {
            Unit = unit,
            run.Flow.StepS,
            TrainingDays = Rounded(run.TrainingDays),
            WatchedFrom = Time(run.Flow.StartS),
            WatchedUntil = Time(run.Flow.EndS - run.Flow.StepS),
            UnwatchedH = Rounded(UnwatchedS / FlowSeries.HourS),
            Deltas = Enum.GetValues<FlowModel>()
                .ToDictionary(model => Word(model), model => Math.Round(run.Watch.Delta(model), 2)),
            Alarms = run.Alarms.Select(alarm => new
            {
                Start = Time(alarm.StartS),
                End = Time(alarm.EndS),
                Onset = Time(alarm.OnsetS),
                State = Word(alarm.State),
                Model = Word(alarm.Model),
                alarm.SustainedS,
                Excess = Rounded(alarm.Excess),
                Volume = Rounded(alarm.Volume),
                VolumeM3 = Rounded(alarm.Volume * _toM3h ?? double.NaN),
                Chart = chartFolder is null ? null : Path.Combine(chartFolder, WatchCharts.NameOf(alarm, zone)),
            }),
            NightFlow = new
            {
                Recent = Rounded(run.NightFlow.Recent),
                ChangePerWeek = Rounded(run.NightFlow.ChangePerWeek),
                Trend = Word(run.NightFlow.Trend),
                Nights = run.NightFlow.Nights.Select(night => new { night.Date, Value = Rounded(night.Flow) }),
            },
        };

    public void Print(Terminal terminal)
    {
        IReadOnlyList<FlowAlarm> alarms = run.Alarms;
        terminal.Line($"Learnt from {run.TrainingDays:0.#} days. "
            + $"Watched from {Time(run.Flow.StartS)} to {Time(run.Flow.EndS - run.Flow.StepS)}"
            + (UnwatchedS > 0 ? $", but for {Duration(UnwatchedS)} of gaps and stuck readings." : "."));
        if (alarms.Count == 0)
        {
            terminal.Line("No alarms.");
        }
        else
        {
            terminal.Table(
                [
                    "Raised", "End", "State", Labelled("Excess", unit),
                    _toM3h is null ? "Lost (flow x h)" : "Lost (m3)", "Model",
                ],
                alarms.Select(alarm =>
                    new[]
                    {
                        Time(alarm.StartS), Time(alarm.EndS), Word(alarm.State), Shown(alarm.Excess),
                        Shown(alarm.Volume * (_toM3h ?? 1)), Word(alarm.Model),
                    }));
        }

        NightFlow night = run.NightFlow;
        terminal.Line($"Minimum night flow: {WithUnit(night.Recent, unit)}" + night.Trend switch
        {
            NightTrend.Unknown => "; too few nights for a trend.",
            NightTrend.Steady => ", steady.",
            _ => $", {Word(night.Trend)} by {WithUnit(Math.Abs(night.ChangePerWeek), unit)} a week.",
        });
    }

    private string Time(long unixS) => TimeZones.Iso(unixS, zone);
}
