using System.Text.Json;
using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Rules;

/// <summary>
/// Checks one station against each <see cref="Rule"/>, from 0 s on, by the plant's true values and the station's
/// alarms. The discharge pressure is checked at every step of the plant, and everything else once a second.
/// </summary>
internal sealed class StationRules(ObservedStation observed)
{
    /// <summary>How long the supply may be low.</summary>
    public const double LowSupplyLimitS = 600;

    /// <summary>The sliding window in which starts and alarm changes are counted.</summary>
    public const double CountingWindowS = 90 * 60;

    private const double ErrorLimitM = 6;
    private const double SilenceLimitS = 240;
    private const int MaxStarts = 12;
    private const int MaxAlarmChanges = 30;

    // A reservoir this close to its top or bottom counts as full or empty.
    private const double LevelMarginM = 0.01;

    // Faults are looked for once a second, so an alarm can come just before its fault is seen.
    private const double FaultDetectionMarginS = 2;

    private readonly LongestInterval _silentError = new();
    private readonly LongestInterval _silentOverflow = new();
    private readonly LongestInterval _silentEmpty = new();
    private readonly LowSupplyLog _lowSupply = new(observed);
    private readonly List<double> _startTimesS = [];
    private BrokenRule? _overpressure;
    private double _nextSecondS = double.NegativeInfinity;
    private int _startsSeen;

    private SimulatedStation Station => observed.Station;

    /// <summary>Called after each step of the plant.</summary>
    public void Observe(double timeS)
    {
        bool isChecked = timeS >= 0 && Station.Settings.Mode != ControlMode.Sensor;
        if (isChecked)
        {
            ObserveDischarge(timeS);
        }

        if (timeS < _nextSecondS)
        {
            return;
        }

        _nextSecondS = Math.Floor(timeS) + 1;
        observed.Update(timeS);
        RecordStarts(timeS);
        if (isChecked && Station.Settings.Mode == ControlMode.Level)
        {
            ObserveLevel(timeS, observed.Reservoir);
        }
        else if (isChecked)
        {
            double errorM = observed.ErrorM;
            _silentError.Add(timeS, Math.Abs(errorM) > ErrorLimitM && !observed.IsAnnounced, errorM);
            _lowSupply.Observe(timeS, errorM);
        }
    }

    /// <summary>The worst breach of each rule that was broken.</summary>
    /// <param name="faultFree">The same station in a run without faults, if there was one.</param>
    public IEnumerable<BrokenRule> FindBroken(StationRules? faultFree)
    {
        IEnumerable<double> alarmTimesS = observed.AlarmEvents.Select(alarm => alarm.TimeS);
        List<double> alarmChangesS = [.. alarmTimesS.Where(timeS => timeS >= 0).Order()];
        BrokenRule?[] broken =
        [
            _overpressure,
            CheckSilentError(),
            CheckLowSupply(faultFree),
            CheckDuration(
                Rule.SilentOverflow, _silentOverflow, SilenceLimitS, "With no alarm, the reservoir overflowed"),
            CheckDuration(Rule.SilentEmpty, _silentEmpty, SilenceLimitS, "With no alarm, the reservoir was empty"),
            CheckCount(Rule.Starts, _startTimesS, MaxStarts, "starts"),
            CheckCount(Rule.AlarmChanges, alarmChangesS, MaxAlarmChanges, "alarm changes"),
            CheckSensorAlarms(),
        ];
        return broken.OfType<BrokenRule>();
    }

    private static string MemberOf(HeardEvent alarm, string name) =>
        alarm.Json.TryGetProperty(name, out JsonElement value) ? value.ToString() : "";

    private void ObserveDischarge(double timeS)
    {
        double dischargeM = Station.Pipework.DischargeM;
        double tripM = Station.Settings.Number(ParameterId.TripOverpressureM);
        if (dischargeM > tripM && dischargeM > (_overpressure?.Reading ?? 0))
        {
            double firstTimeS = _overpressure?.TimeS ?? timeS;
            string text = $"The discharge reached {dischargeM:0.0} m; the trip pressure is {tripM:0.#} m.";
            _overpressure = new BrokenRule(Rule.Overpressure, Station.Id, firstTimeS, text)
            {
                Reading = dischargeM,
                Limit = tripM,
                Unit = "m",
            };
        }
    }

    // The starts that are seen in the first second are those of the run-in, and do not count.
    private void RecordStarts(double timeS)
    {
        int starts = Station.Pipework.TotalStarts;
        if (timeS >= 1 && starts > _startsSeen)
        {
            _startTimesS.AddRange(Enumerable.Repeat(timeS, starts - _startsSeen));
        }

        _startsSeen = starts;
    }

    private void ObserveLevel(double timeS, Pipework reservoir)
    {
        bool isFull = reservoir.LevelM >= reservoir.OverflowLevelM - LevelMarginM;
        bool isEmpty = reservoir.LevelM <= reservoir.EmptyLevelM + LevelMarginM;
        _silentOverflow.Add(timeS, isFull && Station.Pipework.RunningPumps > 0 && !observed.IsAnnounced);
        _silentEmpty.Add(timeS, isEmpty && !observed.IsAnnounced);
    }

    private BrokenRule? CheckSilentError()
    {
        string side = _silentError.Worst > 0 ? "over" : "under";
        string problem = $"With no alarm, the pressure was more than {ErrorLimitM} m "
            + $"and up to {Math.Abs(_silentError.Worst):0.0} m {side} its setpoint";
        return CheckDuration(Rule.SilentError, _silentError, SilenceLimitS, problem);
    }

    private BrokenRule? CheckLowSupply(StationRules? faultFree)
    {
        LongestInterval shortage = _lowSupply.LongestShortage(faultFree?._lowSupply);
        double lowestM = Math.Max(LowSupplyLog.MinimumEndM - shortage.Worst, 0);
        string problem = $"While the station could supply them, customers had under {LowSupplyLog.MinimumEndM} m "
            + $"and as little as {lowestM:0.0} m";
        return CheckDuration(Rule.LowSupply, shortage, LowSupplyLimitS, problem);
    }

    private BrokenRule? CheckDuration(Rule rule, LongestInterval interval, double limitS, string problem)
    {
        if (interval.LengthS < limitS)
        {
            return null;
        }

        string text = $"{problem} for {interval.LengthS:0} s; the limit is {limitS} s.";
        return new BrokenRule(rule, Station.Id, interval.StartS, text)
        {
            Reading = interval.LengthS,
            Limit = limitS,
            Unit = "s",
        };
    }

    /// <summary>Slides the counting window over times that are in order, and checks the largest count.</summary>
    private BrokenRule? CheckCount(Rule rule, List<double> timesS, int limit, string counted)
    {
        int largestCount = 0;
        double worstStartS = 0;
        int first = 0;
        for (int last = 0; last < timesS.Count; last++)
        {
            while (timesS[last] - timesS[first] > CountingWindowS)
            {
                first++;
            }

            int count = last - first + 1;
            if (count > largestCount)
            {
                largestCount = count;
                worstStartS = timesS[first];
            }
        }

        if (largestCount <= limit)
        {
            return null;
        }

        string text = $"There were {largestCount} {counted} within 90 minutes; the limit is {limit}.";
        return new BrokenRule(rule, Station.Id, worstStartS, text) { Reading = largestCount, Limit = limit };
    }

    private BrokenRule? CheckSensorAlarms()
    {
        if (observed.AlarmEvents.FirstOrDefault(NamesHealthySensor) is not { } alarm)
        {
            return null;
        }

        string text = $"The alarm {MemberOf(alarm, "alarm")} named a healthy sensor: {MemberOf(alarm, "cause")}.";
        return new BrokenRule(Rule.SensorBlamed, Station.Id, alarm.TimeS, text);
    }

    private bool NamesHealthySensor(HeardEvent alarm)
    {
        bool isRaised = MemberOf(alarm, "active") == bool.TrueString;
        foreach (Signal signal in Enum.GetValues<Signal>())
        {
            if (isRaised && MemberOf(alarm, "alarm") == $"{Signals.Name(signal)}_sensor")
            {
                return !observed.HadFault(signal, alarm.ReceivedS + FaultDetectionMarginS);
            }
        }

        return false;
    }
}
