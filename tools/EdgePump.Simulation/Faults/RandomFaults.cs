using EdgePump.Protocol;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>
/// Draws random single faults, among those that a scenario's stations have the equipment for. A part of a station is
/// picked by weight, and then one of its faults, its size and its timing. The scenario's seed decides the whole
/// sequence, so the order of the draws below must not change.
/// </summary>
internal sealed class RandomFaults
{
    /// <summary>No fault starts later in the run than this, so that there is time for a rule to be broken.</summary>
    public const double LatestStartFraction = 0.7;

    private const double EarliestStartFraction = 0.05;
    private const double UsualTemporaryChance = 0.35;
    private const double ShortestTemporaryS = 5;
    private const double LongestTemporaryS = 1500;

    private readonly SeededRandom _random;
    private readonly double _durationS;
    private readonly List<(double Weight, Func<SingleFault> Draw)> _choices = [];

    public RandomFaults(Scenario scenario)
    {
        _random = new SeededRandom(scenario.Seed, "faults");
        _durationS = scenario.DurationS;
        foreach (StationSpec station in scenario.Stations)
        {
            AddChoices(station, scenario.SettingsOf(station));
        }
    }

    /// <summary>Draws the next fault.</summary>
    public SingleFault Next()
    {
        Func<SingleFault> draw = _random.PickByWeight(_choices);
        return draw();
    }

    /// <summary>An <c>[[event]]</c> table without its time and station.</summary>
    private static EditableTable NewEvent(string kind, params IEnumerable<(string Key, object Value)> keys)
    {
        var table = new EditableTable { ["kind"] = kind };
        foreach ((string key, object value) in keys)
        {
            table[key] = value;
        }

        return table;
    }

    private static EditableTable WithTiming(EditableTable table, string station, int atS, int? forS)
    {
        table.Insert(0, "at_s", atS);
        if (forS is { } seconds)
        {
            table.Insert(1, "for_s", seconds);
        }

        table["station"] = station;
        return table;
    }

    /// <summary>Lists the station's parts, each with its relative chance of being picked.</summary>
    private void AddChoices(StationSpec station, Settings settings)
    {
        string id = station.Id;
        var pipework = new Pipework(station, settings);
        foreach (Signal signal in Enum.GetValues<Signal>().Where(settings.Has))
        {
            double range = settings.Number(Signals.Id(signal, SignalSetting.Range));
            double weight = signal is Signal.Discharge or Signal.Level ? 26 : 18;
            _choices.Add((weight, () => DrawSensorFault(id, signal, range)));
        }

        if (pipework.Motors.Count > 0)
        {
            _choices.Add((18, () => DrawPumpFault(id, pipework.Motors.Count, settings.VariesSpeed)));
            _choices.Add((1, () => Schedule("dry_run", id, "the pumps have no water", NewEvent("dry_run"))));
        }

        if (pipework.HasValve)
        {
            _choices.Add((10, () => Schedule("valve_stuck", id, "the valve sticks", NewEvent("valve_stuck"))));
        }

        _choices.Add((4, () => DrawOutage("power_cut", id, "the power fails", temporaryChance: 0.9)));
        _choices.Add((3, () => DrawPowerDips(id)));
        _choices.Add((0.5, () => DrawOutage("board_dead", id, "the board stops", temporaryChance: 0.9)));
        _choices.Add((3, () => DrawOutage("link_outage", id, "the link fails", temporaryChance: 0.7)));
        _choices.Add((3, () => DrawLinkLoss(id)));
    }

    private int DrawStartS() => (int)(_durationS * _random.Uniform(EarliestStartFraction, LatestStartFraction));

    private SingleFault DrawOutage(string kind, string station, string description, double temporaryChance) =>
        Schedule(kind, station, description, NewEvent(kind), temporaryChance);

    /// <summary>Draws when an event starts and, with the given chance, how long it lasts.</summary>
    private SingleFault Schedule(
        string kind,
        string station,
        string description,
        EditableTable table,
        double temporaryChance = UsualTemporaryChance)
    {
        int atS = DrawStartS();
        bool isTemporary = _random.Chance(temporaryChance);
        int? forS = isTemporary ? (int)_random.LogUniform(ShortestTemporaryS, LongestTemporaryS) : null;
        EditableTable timed = WithTiming(table, station, atS, forS);
        return new SingleFault(kind, station, description, [timed]) { AtS = atS, ForS = forS };
    }

    private SingleFault DrawSensorFault(string station, Signal signal, double range)
    {
        string sensor = Signals.Name(signal);
        string unit = signal == Signal.Flow ? "m3/h" : "m";

        SingleFault SensorEvent(string name, string text, string kind, string key, object value)
        {
            EditableTable table = NewEvent(kind, ("sensor", sensor), (key, value));
            return Schedule($"{sensor}_{name}", station, $"the {sensor} sensor {text}", table);
        }

        SingleFault Failure(string name, string text) => SensorEvent(name, text, "sensor_fault", "fault", name);

        double reading = Math.Round(range * _random.Uniform(), 2);
        double offset = Math.Round(range * _random.Sign() * _random.Uniform(0.02, 0.25), 2);
        double drift = Math.Round(range * _random.Sign() * _random.LogUniform(0.05, 1), 2);
        int gainPct = _random.Sign() * _random.Integer(10, 50);
        string zeroText = signal == Signal.Flow ? "reads 0" : "is vented and reads 0";
        string fixedText = $"reads a fixed {reading:G5} {unit}";
        string driftText = $"drifts by {drift:G5} {unit} an hour";
        string gainText = $"has a gain error of {gainPct} %";
        Func<SingleFault> draw = _random.PickByWeight<Func<SingleFault>>(
            (2, () => Failure("broken_wire", "has a broken wire")),
            (2, () => Failure("short_circuit", "has a short circuit")),
            (3, () => Failure("freeze", "repeats its last count")),
            (4, () => Failure("stuck", "sticks at its value")),
            (0.3, () => Failure("throws", "has a converter that fails")),
            (0.3, () => Failure("silent", "has a converter that falls silent")),
            (0.3, () => Failure("not_a_number", "gives no number")),
            (3, () => SensorEvent("zero", zeroText, "calibrator", "value", 0)),
            (4, () => SensorEvent("false_value", fixedText, "calibrator", "value", reading)),
            (4, () => SensorEvent("offset", $"is off by {offset:G5} {unit}", "sensor_error", "offset", offset)),
            (4, () => SensorEvent("drift", driftText, "sensor_error", "drift_per_h", drift)),
            (3, () => SensorEvent("gain", gainText, "sensor_error", "gain_pct", gainPct)));
        return draw();
    }

    private SingleFault DrawPumpFault(string station, int pumps, bool variesSpeed)
    {
        // The first pump is the likeliest to be running.
        int pump = _random.Chance(0.5) ? 1 : _random.Integer(1, pumps);
        (string name, string description) = _random.PickByWeight<(string, string)>(
            (3, ("trip", "trips")),
            (2, ("no_feedback", "does not turn")),
            (1, ("unreachable", "loses its fieldbus")),
            (0.5, ("throws", "has an adapter that fails")),
            (3, ("welded", "has a welded run contact")),
            (3, ("no_delivery", "turns but delivers nothing")),
            (variesSpeed ? 3 : 0, ("ignores_speed", "keeps its speed whatever it is told")));
        EditableTable table = NewEvent("pump_fault", ("pump", pump), ("fault", name));
        if (name == "ignores_speed" && _random.Chance(0.4))
        {
            table["speed_pct"] = 0;
            description = "falls to its lowest speed whatever it is told";
        }

        return Schedule($"pump_{name}", station, $"pump {pump} {description}", table);
    }

    private SingleFault DrawPowerDips(string station)
    {
        int atS = DrawStartS();
        int periodS = _random.Integer(10, 60);
        int dips = _random.Integer(3, 300 / periodS);
        int offS = _random.Integer(1, 4);
        IEnumerable<int> timesS = Enumerable.Range(0, dips).Select(dip => atS + (dip * periodS));
        EditableTable[] events = [.. timesS.Select(timeS => WithTiming(NewEvent("power_cut"), station, timeS, offS))];
        return new SingleFault("power_dips", station, $"the power dips {dips} times", events)
        {
            AtS = atS,
            ForS = ((dips - 1) * periodS) + offS,
        };
    }

    private SingleFault DrawLinkLoss(string station)
    {
        int lossPct = _random.Integer(10, 70);
        int delayMs = _random.Integer(20, 500);
        int jitterMs = _random.Integer(0, 2000);
        EditableTable table = NewEvent("link", ("loss_pct", lossPct), ("delay_ms", delayMs), ("jitter_ms", jitterMs));
        return Schedule("link_loss", station, $"the link is slow and loses {lossPct} % of its messages", table);
    }
}
