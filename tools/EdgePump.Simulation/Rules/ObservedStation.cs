using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Rules;

/// <summary>
/// The facts about one station that the rules need, taken from the plant's true values. Where the station gets its end
/// pressure or its level from another station (its source), that one is taken into account too.
/// </summary>
internal sealed class ObservedStation(Simulator simulator, SimulatedStation station)
{
    // The wear alarm may stand for months and says nothing about the pressure, so it announces nothing.
    private const int WearAlarmBit = 1 << (int)Alarm.PumpWear;

    private readonly Dictionary<Signal, double> _firstFaultS = [];
    private Settings? _settings;
    private SimulatedStation? _endSource;
    private SimulatedStation? _levelSource;
    private bool _wasDry;

    public SimulatedStation Station => station;

    /// <summary>
    /// The pipework that holds the customers' end pressure: the station's own, or else that of its end.source.
    /// </summary>
    public Pipework Customers =>
        double.IsNaN(station.Pipework.EndM) ? (_endSource ?? station).Pipework : station.Pipework;

    /// <summary>The pipework that holds the level: the station's own, or else that of its level.source.</summary>
    public Pipework Reservoir =>
        double.IsNaN(station.Pipework.LevelM) ? (_levelSource ?? station).Pipework : station.Pipework;

    /// <summary>The true controlled pressure minus its setpoint; NaN in a mode that holds no pressure.</summary>
    public double ErrorM
    {
        get
        {
            double pressureM = station.Settings.HoldsEnd ? Customers.EndM : station.Pipework.DischargeM;
            return station.Settings.HoldsPressure ? pressureM - station.SetpointM : double.NaN;
        }
    }

    /// <summary>Whether an operator can see that something is wrong at the station or at one of its sources.</summary>
    public bool IsAnnounced =>
        IsVisiblyInTrouble(station) || IsVisiblyInTrouble(_endSource) || IsVisiblyInTrouble(_levelSource);

    /// <summary>Every raising and clearing of an alarm that the station has reported.</summary>
    public IEnumerable<HeardEvent> AlarmEvents =>
        simulator.Scada.Events.Where(logged => logged.Station == station.Id && logged.Kind == "alarm");

    /// <summary>Follows changes of the settings, and notes new faults. Called once a second.</summary>
    public void Update(double timeS)
    {
        if (!ReferenceEquals(_settings, station.Settings))
        {
            _settings = station.Settings;
            _endSource = FindStation(_settings.Text(ParameterId.EndSource));
            _levelSource = FindStation(_settings.Text(ParameterId.LevelSource));
        }

        _wasDry |= station.Pipework.IsDry;
        for (var signal = Signal.Discharge; signal <= Signal.Flow; signal++)
        {
            if (HasFault(station, signal) || HasFault(SourceOf(signal), signal))
            {
                _firstFaultS.TryAdd(signal, timeS);
            }
        }
    }

    /// <summary>Whether the sensor had been given a fault by then, even one that has passed.</summary>
    public bool HadFault(Signal signal, double timeS) =>
        _firstFaultS.TryGetValue(signal, out double fromS) && fromS <= timeS;

    /// <summary>The highest end pressure that the station could give; NaN if it may not or cannot run.</summary>
    public double BestEndM(double timeS)
    {
        bool hasPower = station.Station is not null && !station.IsStalled;
        bool isAllowedToRun = station.Panel.Selector == Selector.Auto
            && station.Status.State is not (StationState.Stopped or StationState.Uncommissioned);

        // After a real dry run the trip must stay latched, though the water is back.
        bool hasWater = !station.Pipework.IsDry && !(_wasDry && station.Status.IsActive(Alarm.DryRun));
        return hasPower && isAllowedToRun && hasWater && simulator.Plant is ISupplyCapacity capacity
            ? capacity.BestEndM(station.Pipework, Customers, new SupplyLimits(station.Settings), timeS)
            : double.NaN;
    }

    private static bool HasFault(SimulatedStation? owner, Signal signal) =>
        owner is not null && owner.Sensors.TryGetValue(signal, out var sensor) && sensor.HasFault;

    private SimulatedStation? SourceOf(Signal signal) => signal switch
    {
        Signal.End => _endSource,
        Signal.Level => _levelSource,
        _ => null,
    };

    private SimulatedStation? FindStation(string id) => simulator.Stations.FirstOrDefault(other => other.Id == id);

    private bool IsVisiblyInTrouble(SimulatedStation? other)
    {
        if (other is null)
        {
            return false;
        }

        // An operator sees that a station is offline, by its will or by the broker's absence.
        bool isOffline = other.Station is null || !other.Link.IsUp || !simulator.Broker.IsUp;
        return isOffline || (other.Status.AlarmMask & ~WearAlarmBit) != 0;
    }
}
