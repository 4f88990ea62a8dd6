using EdgePump.Common;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Hardware;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Turns an <c>[[event]]</c> table into what is done at <c>at_s</c>, and undone <c>for_s</c> later.</summary>
internal sealed class EventReader(Scenario scenario)
{
    private enum Kind
    {
        Set,
        Command,
        Publish,
        Selector,
        Key,
        ResetButton,
        SensorFault,
        SensorError,
        Calibrator,
        PumpFault,
        DryRun,
        PowerCut,
        BoardDead,
        Stall,
        Link,
        LinkOutage,
        BrokerOutage,
        Partition,
        Companion,
        ClockStep,
        Demand,
        SourceRise,
        ValveStuck,
    }

    /// <summary>Does something, and returns how to undo it.</summary>
    private delegate Action Change<in T>(T target);

    public IEnumerable<ScenarioEvent> Read(TomlSection table)
    {
        double atS = table.Number("at_s", min: -scenario.RunInS, max: ScenarioFile.LongestS);
        Kind kind = table.Choice<Kind>("kind");
        if (ReadOneOff(kind, table) is { } once)
        {
            return [new ScenarioEvent(atS, once)];
        }

        Change<Simulator> change = ReadChange(kind, table);
        double? forS = kind == Kind.ResetButton ? 1 : table.OptionalNumber("for_s", 0, ScenarioFile.LongestS);
        return [new ScenarioEvent(atS, simulator =>
        {
            Action undo = change(simulator);
            if (forS is { } seconds)
            {
                simulator.At(atS + seconds, undo);
            }
        }) { IsFault = IsFault(kind) }];
    }

    private static bool IsFault(Kind kind) => kind is Kind.SensorFault or Kind.SensorError or Kind.Calibrator
        or Kind.PumpFault or Kind.ValveStuck or Kind.DryRun or Kind.PowerCut or Kind.BoardDead or Kind.Stall
        or Kind.Link or Kind.LinkOutage or Kind.BrokerOutage or Kind.Partition;

    private static Change<TTarget> Assign<TTarget, T>(T value, Func<TTarget, T> get, Action<TTarget, T> set) =>
        target =>
        {
            T before = get(target);
            set(target, value);
            return () => set(target, before);
        };

    private static Change<T> Together<T>(params Change<T>[] changes) =>
        target => changes.Select(change => change(target)).Aggregate((first, second) => first + second);

    private static List<(string, object)> ReadValues(TomlSection table) =>
        [.. table.Flatten().Select(entry => (entry.Key, ReadValue(entry.Value)))];

    private static object ReadValue(TomlValue value) =>
        value.IsNumber ? value.AsNumber()
        : value.IsFlag ? value.AsFlag()
        : value.IsList ? value.AsList().Select(ReadValue).ToList()
        : value.AsText();

    // A value is not checked here: a scenario may want to see the station refuse it.
    private Action<Simulator>? ReadOneOff(Kind kind, TomlSection table)
    {
        switch (kind)
        {
            case Kind.Set:
                List<(string, object)> values = ReadValues(table.Value("values").AsTable());
                return ToEach(table, station => station.Set(values));
            case Kind.Command:
                string name = table.Text("name");
                List<(string, object)> arguments = ReadValues(table.Table("arguments"));
                return ToEach(table, station => station.Command(name, arguments));
            case Kind.Publish:
                string leaf = table.Text("topic");
                string payload = table.Text("payload");
                bool retain = table.Flag("retain", false);
                return leaf.Length == 0 || leaf.AsSpan().ContainsAny("+#\0")
                    ? throw table.Error(
                        "topic",
                        "must be a topic under the station's own, such as \"config/set/end.kp\".")
                    : ToEach(table, station => station.Send(leaf, payload, retain));
            case Kind.ClockStep:
                double stepS = table.Number("step_s", min: -1e7, max: 1e7);
                return simulator => simulator.Scada.ClockErrorS += stepS;
            default:
                return null;
        }
    }

    private Change<Simulator> ReadChange(Kind kind, TomlSection table) =>
        kind switch
        {
            Kind.BrokerOutage => Assign(false, (Simulator s) => s.Broker.IsUp, (s, value) => s.Broker.IsUp = value),
            Kind.Companion => Assign(
                table.Flag("running"),
                (Simulator s) => s.Scada.ActsAsCompanion,
                (s, value) => s.Scada.ActsAsCompanion = value),
            Kind.Demand => Assign(
                table.Number("factor", min: 0, max: 1000),
                (Simulator s) => s.Loads.DemandFactor,
                (s, value) => s.Loads.DemandFactor = value),
            Kind.SourceRise => Assign(
                table.Number("rise_m", min: -1000, max: 1000),
                (Simulator s) => s.Loads.SourceRiseM,
                (s, value) => s.Loads.SourceRiseM = value),
            Kind.Partition => ReadPartition(table),
            _ => AtEach(table, ReadStationChange(kind, table)),
        };

    private Change<SimulatedStation> ReadStationChange(Kind kind, TomlSection table) =>
        kind switch
        {
            Kind.Selector => Assign(
                table.Choice<Selector>("position"),
                (SimulatedStation s) => s.Panel.Selector,
                (s, value) => s.Panel.Selector = value),
            Kind.Key => Assign(true, (SimulatedStation s) => s.Panel.IsKeyOn, (s, value) => s.Panel.IsKeyOn = value),
            Kind.ResetButton => Assign(
                true, (SimulatedStation s) => s.Panel.IsResetPressed, (s, value) => s.Panel.IsResetPressed = value),
            Kind.DryRun => Assign(
                true, (SimulatedStation s) => s.Pipework.IsDry, (s, value) => s.Pipework.IsDry = value),
            Kind.PowerCut => Assign(false, (SimulatedStation s) => s.HasMains, (s, value) => s.HasMains = value),
            Kind.BoardDead => Assign(true, (SimulatedStation s) => s.IsBoardDead, (s, value) => s.IsBoardDead = value),
            Kind.Stall => Assign(true, (SimulatedStation s) => s.IsStalled, (s, value) => s.IsStalled = value),
            Kind.LinkOutage => Assign(false, (SimulatedStation s) => s.Link.IsUp, (s, value) => s.Link.IsUp = value),
            Kind.Link => Assign(
                ScenarioFile.ReadLink(table, scenario.Link),
                (SimulatedStation s) => s.Link.Quality,
                (s, value) => s.Link.Quality = value),
            Kind.PumpFault => ReadPumpFault(table),
            Kind.ValveStuck => ReadValveStuck(table),
            _ => ReadSensorChange(kind, table),
        };

    private static Change<SimulatedStation> ReadPumpFault(TomlSection table)
    {
        int pump = table.WholeNumber("pump", min: 1, max: 4);
        DriveFault fault = table.Choice<DriveFault>("fault");
        double? speedPct = fault == DriveFault.IgnoresSpeed ? table.OptionalNumber("speed_pct", 0, 100) : null;
        Change<SimulatedDrive> change = Together(
            Assign(fault, (SimulatedDrive d) => d.Fault, (d, value) => d.Fault = value),
            Assign(speedPct, (SimulatedDrive d) => d.FixedSpeedPct, (d, value) => d.FixedSpeedPct = value));
        return station => change(station.Drives.ElementAtOrDefault(pump - 1)
            ?? throw table.Error("pump", $"is {pump}, and {station.Id} has fewer."));
    }

    private static Change<SimulatedStation> ReadValveStuck(TomlSection table)
    {
        Change<Pipework> change = Assign(true, (Pipework p) => p.IsValveStuck, (p, value) => p.IsValveStuck = value);
        return station => station.Pipework.HasValve
            ? change(station.Pipework)
            : throw table.Error("kind", $"is valve_stuck, and {station.Id} has no valve.");
    }

    private static Change<SimulatedSensor> ReadSensorError(TomlSection table) => Together(
        Assign(table.Number("offset", 0, -1e5, 1e5), (SimulatedSensor s) => s.Offset, (s, value) => s.Offset = value),
        Assign(table.Number("drift_per_h", 0, -1e5, 1e5), (SimulatedSensor s) => s.DriftPerH,
            (s, value) => s.DriftPerH = value),
        Assign(table.Number("gain_pct", 0, -100, 1000), (SimulatedSensor s) => s.GainErrorPct,
            (s, value) => s.GainErrorPct = value));

    private static Change<SimulatedStation> ReadSensorChange(Kind kind, TomlSection table)
    {
        Signal signal = table.Choice<Signal>("sensor");
        Change<SimulatedSensor> change = kind switch
        {
            Kind.SensorFault => Assign(
                table.Choice<SensorFault>("fault"), (SimulatedSensor s) => s.Fault, (s, value) => s.Fault = value),
            Kind.Calibrator => Assign<SimulatedSensor, double?>(
                table.Number("value", min: -1e5, max: 1e5), s => s.Applied, (s, value) => s.Applied = value),
            _ => ReadSensorError(table),
        };
        return station => change(station.Sensors.GetValueOrDefault(signal)
            ?? throw table.Error("sensor", $"is not wired at {station.Id}: set {Signals.Name(signal)}.channel."));
    }

    private Change<Simulator> ReadPartition(TomlSection table)
    {
        string[] island = [.. table.Value("stations").AsList().Select(Known)];
        return simulator =>
        {
            simulator.Broker.Partition(island);
            return () => simulator.Broker.Partition();
        };
    }

    private string Known(TomlValue value) =>
        value.AsText() is var id && scenario.Stations.Exists(station => station.Id == id)
            ? id
            : throw value.Error(
                $"names '{id}', which is not a "
                    + $"station.{Spelling.Hint(id, scenario.Stations.Select(station => station.Id))}");

    private List<string> ReadStations(TomlSection table) =>
        table.Find("station") is { } one ? [Known(one)] : [.. scenario.Stations.Select(station => station.Id)];

    private Action<Simulator> ToEach(TomlSection table, Action<SimulatedStation> action)
    {
        List<string> ids = ReadStations(table);
        return simulator => ids.ForEach(id => action(simulator[id]));
    }

    private Change<Simulator> AtEach(TomlSection table, Change<SimulatedStation> change)
    {
        List<string> ids = ReadStations(table);
        return simulator => ids.Select(id => change(simulator[id])).Aggregate((first, second) => first + second);
    }
}
