using System.Text.Json;
using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Rules;

/// <summary>The rules for one station, judged from 0 s on by the plant's true values and its alarms.</summary>
internal sealed class StationRules(StationView view)
{
    public const double LowSupplyS = 600;
    public const double WindowS = 90 * 60;

    private const double LargestErrorM = 6;
    private const double SilentS = 240;
    private const double LeastSupplyM = 15;
    private const int MostStarts = 12;
    private const int MostAlarmChanges = 30;

    // A station cannot be asked to hit 15 m exactly, nor to leave a setpoint that it holds.
    private const double SupplyMarginM = 1;
    private const double SupplyPeriodS = 10;
    private const double LevelMarginM = 0.01;

    // Faults are looked for once a second, so an alarm can come just before its fault is seen.
    private const double BlameMarginS = 2;

    private readonly Spell _error = new();
    private readonly Spell _overflow = new();
    private readonly Spell _empty = new();
    private readonly List<double> _startsS = [];
    private readonly OrderedDictionary<double, (double EndM, bool IsAvoidable)> _lowSupply = [];
    private BrokenRule? _overpressure;
    private double _nextSecondS = double.NegativeInfinity;
    private double _nextSupplyS;
    private bool _wasSupplied;
    private int _starts;

    private SimulatedStation Station => view.Station;

    public void Watch(double timeS)
    {
        bool isJudged = timeS >= 0 && Station.Settings.Mode != ControlMode.Sensor;
        if (isJudged)
        {
            WatchDischarge(timeS);
        }

        if (timeS < _nextSecondS)
        {
            return;
        }

        _nextSecondS = Math.Floor(timeS) + 1;
        view.Update(timeS);
        CountStarts(timeS);
        if (isJudged && Station.Settings.Mode == ControlMode.Level)
        {
            WatchLevel(timeS, view.Reservoir);
        }
        else if (isJudged)
        {
            double errorM = view.ErrorM;
            _error.Add(timeS, Math.Abs(errorM) > LargestErrorM && !view.IsAnnounced, errorM);
            WatchSupply(timeS, errorM);
        }
    }

    /// <param name="faultFree">The same station without faults. Times at which that was low do not count.</param>
    public IEnumerable<BrokenRule> Broken(StationRules? faultFree)
    {
        string side = _error.Worst > 0 ? "over" : "under";
        IEnumerable<double> alarmTimesS = view.AlarmEvents.Select(heard => heard.TimeS);
        List<double> alarmChangesS = [.. alarmTimesS.Where(timeS => timeS >= 0).Order()];
        BrokenRule?[] broken =
        [
            _overpressure,
            TooLong(Rule.SilentError, _error, SilentS, $"With no alarm, the pressure was more than {LargestErrorM} m "
                + $"and up to {Math.Abs(_error.Worst):0.0} m {side} its setpoint"),
            LowSupply(faultFree),
            TooLong(Rule.SilentOverflow, _overflow, SilentS, "With no alarm, the reservoir overflowed"),
            TooLong(Rule.SilentEmpty, _empty, SilentS, "With no alarm, the reservoir was empty"),
            TooMany(Rule.Starts, _startsS, MostStarts, "starts"),
            TooMany(Rule.AlarmChanges, alarmChangesS, MostAlarmChanges, "alarm changes"),
            view.AlarmEvents.Select(WrongBlame).FirstOrDefault(blame => blame is not null),
        ];
        return broken.OfType<BrokenRule>();
    }

    private static string MemberOf(HeardEvent heard, string name) =>
        heard.Json.TryGetProperty(name, out JsonElement value) ? value.ToString() : "";

    private void WatchDischarge(double timeS)
    {
        double dischargeM = Station.Pipework.DischargeM;
        double tripM = Station.Settings.Number(ParameterId.TripOverpressureM);
        if (dischargeM > tripM && dischargeM > (_overpressure?.Reading ?? 0))
        {
            string text = $"The discharge reached {dischargeM:0.0} m; the trip pressure is {tripM:0.#} m.";
            _overpressure = new BrokenRule(Rule.Overpressure, Station.Id, _overpressure?.TimeS ?? timeS, text)
            {
                Reading = dischargeM,
                Limit = tripM,
                Unit = "m",
            };
        }
    }

    private void CountStarts(double timeS)
    {
        int starts = 0;
        for (int pump = 0; pump < Station.Pipework.Motors.Count; pump++)
        {
            starts += Station.Pipework.Motors[pump].Starts;
        }

        if (timeS >= 1 && starts > _starts)
        {
            _startsS.AddRange(Enumerable.Repeat(timeS, starts - _starts));
        }

        _starts = starts;
    }

    private void WatchLevel(double timeS, Pipework reservoir)
    {
        bool isFull = reservoir.LevelM >= reservoir.OverflowLevelM - LevelMarginM;
        bool isEmpty = reservoir.LevelM <= reservoir.EmptyLevelM + LevelMarginM;
        _overflow.Add(timeS, isFull && Station.Pipework.RunningPumps > 0 && !view.IsAnnounced);
        _empty.Add(timeS, isEmpty && !view.IsAnnounced);
    }

    // What the station could do takes a solve of the plant, so it is asked only now and then.
    private void WatchSupply(double timeS, double errorM)
    {
        double endM = view.Customers.EndM;
        _wasSupplied |= !(endM < LeastSupplyM);
        if (timeS < _nextSupplyS)
        {
            return;
        }

        if (endM < LeastSupplyM)
        {
            bool isShort = !_wasSupplied && errorM < -SupplyMarginM;
            _lowSupply[timeS] = (endM, isShort && view.BestEndM(timeS) >= LeastSupplyM + SupplyMarginM);
        }

        _nextSupplyS = timeS + SupplyPeriodS;
        _wasSupplied = !(endM < LeastSupplyM);
    }

    private BrokenRule? LowSupply(StationRules? faultFree)
    {
        var low = new Spell();
        foreach ((double timeS, (double endM, bool isAvoidable)) in _lowSupply)
        {
            bool wasLowAnyway = faultFree is not null && faultFree._lowSupply.ContainsKey(timeS);
            low.Add(timeS, isAvoidable && !wasLowAnyway, LeastSupplyM - endM);
        }

        return TooLong(Rule.LowSupply, low, LowSupplyS, $"While the station could supply them, customers had under "
            + $"{LeastSupplyM} m and as little as {Math.Max(LeastSupplyM - low.Worst, 0):0.0} m");
    }

    private BrokenRule? TooLong(Rule rule, Spell spell, double limitS, string what) => spell.LengthS < limitS
        ? null
        : new BrokenRule(rule, Station.Id, spell.FromS, $"{what} for {spell.LengthS:0} s; the limit is {limitS} s.")
        {
            Reading = spell.LengthS,
            Limit = limitS,
            Unit = "s",
        };

    private BrokenRule? TooMany(Rule rule, List<double> timesS, int limit, string what)
    {
        int most = 0;
        double fromS = 0;
        int first = 0;
        for (int last = 0; last < timesS.Count; last++)
        {
            while (timesS[last] - timesS[first] > WindowS)
            {
                first++;
            }

            if (last - first + 1 > most)
            {
                most = last - first + 1;
                fromS = timesS[first];
            }
        }

        string text = $"There were {most} {what} within 90 minutes; the limit is {limit}.";
        return most <= limit ? null : new BrokenRule(rule, Station.Id, fromS, text) { Reading = most, Limit = limit };
    }

    private BrokenRule? WrongBlame(HeardEvent heard)
    {
        string alarm = MemberOf(heard, "alarm");
        bool isWrong = MemberOf(heard, "active") == bool.TrueString && Enum.GetValues<Signal>()
            .Where(signal => alarm == $"{Signals.Name(signal)}_sensor")
            .Any(signal => !view.HadFault(signal, heard.ReceivedS + BlameMarginS));
        string text = $"The alarm {alarm} named a healthy sensor: {MemberOf(heard, "cause")}.";
        return isWrong ? new BrokenRule(Rule.SensorBlamed, Station.Id, heard.TimeS, text) : null;
    }
}
