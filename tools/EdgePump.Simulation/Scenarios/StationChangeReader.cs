using EdgePump.Common;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Hardware;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Reads those <c>[[event]]</c> tables that act on one station's hardware: its panel, power, link, sensors, pumps and
/// valve. An event for equipment that the station lacks is refused when it happens, since only then is it built.
/// </summary>
internal static class StationChangeReader
{
    private const int MaxPumps = 4;
    private const double LargestSensorValue = 1e5;

    /// <param name="usualLink">The scenario's link, for the keys that a <c>link</c> event leaves out.</param>
    public static Change<SimulatedStation> Read(EventKind kind, TomlSection table, LinkQuality usualLink) => kind switch
    {
        EventKind.Selector => OnPanel(
            table.Choice<Selector>("position"), panel => panel.Selector, (panel, value) => panel.Selector = value),
        EventKind.Key => OnPanel(true, panel => panel.IsKeyOn, (panel, value) => panel.IsKeyOn = value),
        EventKind.ResetButton => OnPanel(
            true, panel => panel.IsResetPressed, (panel, value) => panel.IsResetPressed = value),
        EventKind.DryRun => OnStation(
            true, station => station.Pipework.IsDry, (station, value) => station.Pipework.IsDry = value),
        EventKind.PowerCut => OnStation(
            false, station => station.HasMains, (station, value) => station.HasMains = value),
        EventKind.BoardDead => OnStation(
            true, station => station.IsBoardDead, (station, value) => station.IsBoardDead = value),
        EventKind.Stall => OnStation(true, station => station.IsStalled, (station, value) => station.IsStalled = value),
        EventKind.LinkOutage => OnStation(
            false, station => station.Link.IsUp, (station, value) => station.Link.IsUp = value),
        EventKind.Link => OnStation(
            ScenarioFile.ReadLink(table, usualLink),
            station => station.Link.Quality,
            (station, value) => station.Link.Quality = value),
        EventKind.PumpFault => ReadPumpFault(table),
        EventKind.ValveStuck => ReadValveStuck(table),
        _ => ReadSensorChange(kind, table),
    };

    private static Change<SimulatedStation> OnStation<T>(
        T value, Func<SimulatedStation, T> get, Action<SimulatedStation, T> set) => Change.Set(value, get, set);

    private static Change<SimulatedStation> OnPanel<T>(
        T value, Func<SimulatedPanel, T> get, Action<SimulatedPanel, T> set) =>
        station => Change.Set(value, get, set)(station.Panel);

    private static Change<SimulatedDrive> OnDrive<T>(
        T value, Func<SimulatedDrive, T> get, Action<SimulatedDrive, T> set) => Change.Set(value, get, set);

    private static Change<SimulatedSensor> OnSensor<T>(
        T value, Func<SimulatedSensor, T> get, Action<SimulatedSensor, T> set) => Change.Set(value, get, set);

    private static Change<SimulatedStation> ReadPumpFault(TomlSection table)
    {
        int pump = table.WholeNumber("pump", min: 1, max: MaxPumps);
        DriveFault fault = table.Choice<DriveFault>("fault");
        double? speedPct = fault == DriveFault.IgnoresSpeed ? table.OptionalNumber("speed_pct", 0, 100) : null;
        Change<SimulatedDrive> change = Change.All(
            OnDrive(fault, drive => drive.Fault, (drive, value) => drive.Fault = value),
            OnDrive(speedPct, drive => drive.FixedSpeedPct, (drive, value) => drive.FixedSpeedPct = value));
        return station => pump <= station.Drives.Count
            ? change(station.Drives[pump - 1])
            : throw table.Error("pump", $"is {pump}, and {station.Id} has fewer.");
    }

    private static Change<SimulatedStation> ReadValveStuck(TomlSection table)
    {
        Change<SimulatedStation> change = OnStation(
            true, station => station.Pipework.IsValveStuck, (station, value) => station.Pipework.IsValveStuck = value);
        return station => station.Pipework.HasValve
            ? change(station)
            : throw table.Error("kind", $"is valve_stuck, and {station.Id} has no valve.");
    }

    private static Change<SimulatedStation> ReadSensorChange(EventKind kind, TomlSection table)
    {
        Signal signal = table.Choice<Signal>("sensor");
        Change<SimulatedSensor> change = kind switch
        {
            EventKind.SensorFault => OnSensor(
                table.Choice<SensorFault>("fault"), sensor => sensor.Fault, (sensor, value) => sensor.Fault = value),
            EventKind.Calibrator => OnSensor<double?>(
                table.Number("value", min: -LargestSensorValue, max: LargestSensorValue),
                sensor => sensor.Applied,
                (sensor, value) => sensor.Applied = value),
            _ => ReadSensorError(table),
        };
        return station => station.Sensors.TryGetValue(signal, out SimulatedSensor? wired)
            ? change(wired)
            : throw table.Error("sensor", $"is not wired at {station.Id}: set {Signals.Name(signal)}.channel.");
    }

    private static Change<SimulatedSensor> ReadSensorError(TomlSection table)
    {
        double offset = table.Number("offset", 0, -LargestSensorValue, LargestSensorValue);
        double driftPerH = table.Number("drift_per_h", 0, -LargestSensorValue, LargestSensorValue);
        double gainErrorPct = table.Number("gain_pct", 0, -100, 1000);
        return Change.All(
            OnSensor(offset, sensor => sensor.Offset, (sensor, value) => sensor.Offset = value),
            OnSensor(driftPerH, sensor => sensor.DriftPerH, (sensor, value) => sensor.DriftPerH = value),
            OnSensor(gainErrorPct, sensor => sensor.GainErrorPct, (sensor, value) => sensor.GainErrorPct = value));
    }
}
