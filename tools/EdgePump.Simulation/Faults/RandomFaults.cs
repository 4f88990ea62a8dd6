using EdgePump.Protocol;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>Draws single faults that a scenario's stations can have. The same seed gives the same faults.</summary>
internal sealed class RandomFaults
{
    /// <summary>The rest of the run gets no new fault, so that the rules have time to be broken.</summary>
    public const double LatestShare = 0.7;

    private const double TemporaryShare = 0.35;

    private readonly SeededNoise _random;
    private readonly double _durationS;
    private readonly List<(double Weight, Func<Fault> Draw)> _choices = [];

    public RandomFaults(Scenario scenario)
    {
        _random = new SeededNoise(scenario.Seed, "faults");
        _durationS = scenario.DurationS;
        foreach (StationSpec station in scenario.Stations)
        {
            AddChoices(station, scenario.SettingsOf(station));
        }
    }

    public Fault Next() => _random.PickByWeight(_choices)();

    private static TomlTable Event(string kind, params IEnumerable<(string Key, object Value)> keys)
    {
        var table = new TomlTable { ["kind"] = kind };
        foreach ((string key, object value) in keys)
        {
            table[key] = value;
        }

        return table;
    }

    private static TomlTable Timed(TomlTable table, string station, int atS, int? forS)
    {
        table.Insert(0, "at_s", atS);
        if (forS is { } seconds)
        {
            table.Insert(1, "for_s", seconds);
        }

        table["station"] = station;
        return table;
    }

    private void AddChoices(StationSpec station, Settings settings)
    {
        string id = station.Id;
        var pipework = new Pipework(station, settings);
        foreach (Signal signal in Enum.GetValues<Signal>().Where(settings.Has))
        {
            double range = settings.Number(Signals.Id(signal, SignalSetting.Range));
            _choices.Add((signal is Signal.Discharge or Signal.Level ? 26 : 18, () => SensorFault(id, signal, range)));
        }

        if (pipework.Motors.Count > 0)
        {
            _choices.Add((18, () => PumpFault(id, pipework.Motors.Count, settings.VariesSpeed)));
            _choices.Add((1, () => Single("dry_run", id, "the pumps have no water", Event("dry_run"))));
        }

        if (pipework.HasValve)
        {
            _choices.Add((10, () => Single("valve_stuck", id, "the valve sticks", Event("valve_stuck"))));
        }

        _choices.Add((4, () => Outage("power_cut", id, "the power fails", temporaryShare: 0.9)));
        _choices.Add((3, () => PowerDips(id)));
        _choices.Add((0.5, () => Outage("board_dead", id, "the board stops", temporaryShare: 0.9)));
        _choices.Add((3, () => Outage("link_outage", id, "the link fails", temporaryShare: 0.7)));
        _choices.Add((3, () => LinkLoss(id)));
    }

    private int StartS() => (int)(_durationS * _random.Uniform(0.05, LatestShare));

    private Fault Outage(string kind, string station, string what, double temporaryShare) =>
        Single(kind, station, what, Event(kind), temporaryShare);

    private Fault Single(
        string kind, string station, string what, TomlTable table, double temporaryShare = TemporaryShare)
    {
        int atS = StartS();
        int? forS = _random.Chance(temporaryShare) ? (int)_random.LogUniform(5, 1500) : null;
        return new Fault(kind, station, what, [Timed(table, station, atS, forS)]) { AtS = atS, ForS = forS };
    }

    private Fault SensorFault(string station, Signal signal, double range)
    {
        string sensor = Signals.Name(signal);
        string unit = signal == Signal.Flow ? "m3/h" : "m";
        Fault With(string name, string what, string kind, string key, object value) => Single(
            $"{sensor}_{name}", station, $"the {sensor} sensor {what}", Event(kind, ("sensor", sensor), (key, value)));
        Fault Failure(string name, string what) => With(name, what, "sensor_fault", "fault", name);

        double reading = Math.Round(range * _random.Uniform(), 2);
        double offset = Math.Round(range * _random.Sign() * _random.Uniform(0.02, 0.25), 2);
        double drift = Math.Round(range * _random.Sign() * _random.LogUniform(0.05, 1), 2);
        int gainPct = _random.Sign() * _random.Whole(10, 50);
        string zero = signal == Signal.Flow ? "reads 0" : "is vented and reads 0";
        return _random.PickByWeight<Func<Fault>>(
            (2, () => Failure("broken_wire", "has a broken wire")),
            (2, () => Failure("short_circuit", "has a short circuit")),
            (3, () => Failure("freeze", "repeats its last count")),
            (4, () => Failure("stuck", "sticks at its value")),
            (0.3, () => Failure("throws", "has a converter that fails")),
            (0.3, () => Failure("silent", "has a converter that falls silent")),
            (0.3, () => Failure("not_a_number", "gives no number")),
            (3, () => With("zero", zero, "calibrator", "value", 0)),
            (4, () => With("false_value", $"reads a fixed {reading:G5} {unit}", "calibrator", "value", reading)),
            (4, () => With("offset", $"is off by {offset:G5} {unit}", "sensor_error", "offset", offset)),
            (4, () => With("drift", $"drifts by {drift:G5} {unit} an hour", "sensor_error", "drift_per_h", drift)),
            (3, () => With("gain", $"has a gain error of {gainPct} %", "sensor_error", "gain_pct", gainPct)))();
    }

    private Fault PumpFault(string station, int pumps, bool variesSpeed)
    {
        // The first pump is the likeliest to be running.
        int pump = _random.Chance(0.5) ? 1 : _random.Whole(1, pumps);
        (string name, string what) = _random.PickByWeight<(string, string)>(
            (3, ("trip", "trips")),
            (2, ("no_feedback", "does not turn")),
            (1, ("unreachable", "loses its fieldbus")),
            (0.5, ("throws", "has an adapter that fails")),
            (3, ("welded", "has a welded run contact")),
            (3, ("no_delivery", "turns but delivers nothing")),
            (variesSpeed ? 3 : 0, ("ignores_speed", "keeps its speed whatever it is told")));
        TomlTable table = Event("pump_fault", ("pump", pump), ("fault", name));
        if (name == "ignores_speed" && _random.Chance(0.4))
        {
            table["speed_pct"] = 0;
            what = "falls to its lowest speed whatever it is told";
        }

        return Single($"pump_{name}", station, $"pump {pump} {what}", table);
    }

    private Fault PowerDips(string station)
    {
        int atS = StartS();
        int periodS = _random.Whole(10, 60);
        int dips = _random.Whole(3, 300 / periodS);
        int offS = _random.Whole(1, 4);
        IEnumerable<int> timesS = Enumerable.Range(0, dips).Select(dip => atS + (dip * periodS));
        TomlTable[] events = [.. timesS.Select(timeS => Timed(Event("power_cut"), station, timeS, offS))];
        return new Fault("power_dips", station, $"the power dips {dips} times", events)
        {
            AtS = atS,
            ForS = ((dips - 1) * periodS) + offS,
        };
    }

    private Fault LinkLoss(string station)
    {
        int lossPct = _random.Whole(10, 70);
        TomlTable table = Event(
            "link", ("loss_pct", lossPct), ("delay_ms", _random.Whole(20, 500)), ("jitter_ms", _random.Whole(0, 2000)));
        return Single("link_loss", station, $"the link is slow and loses {lossPct} % of its messages", table);
    }
}
