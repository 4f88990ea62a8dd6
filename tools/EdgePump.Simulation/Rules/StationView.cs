using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Rules;

/// <summary>What the rules need to know of one station, together with the stations that measure for it.</summary>
internal sealed class StationView(Simulator simulator, SimulatedStation station)
{
    // Wear may stand for months, and says nothing of the pressure.
    private const int WearBit = 1 << (int)Alarm.PumpWear;

    private readonly Dictionary<Signal, double> _firstFaultS = [];
    private Settings? _settings;
    private SimulatedStation? _endSource;
    private SimulatedStation? _levelSource;
    private bool _wasDry;

    public SimulatedStation Station => station;

    /// <summary>Where the far end is: at the station's own end node, or else at that of its end.source.</summary>
    public Pipework Customers =>
        double.IsNaN(station.Pipework.EndM) ? (_endSource ?? station).Pipework : station.Pipework;

    public Pipework Reservoir =>
        double.IsNaN(station.Pipework.LevelM) ? (_levelSource ?? station).Pipework : station.Pipework;

    /// <summary>The true controlled pressure less its setpoint; NaN where no pressure is held.</summary>
    public double ErrorM
    {
        get
        {
            double pressureM = station.Settings.HoldsEnd ? Customers.EndM : station.Pipework.DischargeM;
            return station.Settings.HoldsPressure ? pressureM - station.SetpointM : double.NaN;
        }
    }

    public bool IsAnnounced => Announces(station) || Announces(_endSource) || Announces(_levelSource);

    public IEnumerable<HeardEvent> AlarmEvents =>
        simulator.Scada.Events.Where(heard => heard.Station == station.Id && heard.Kind == "alarm");

    public void Update(double timeS)
    {
        if (!ReferenceEquals(_settings, station.Settings))
        {
            _settings = station.Settings;
            _endSource = Named(_settings.Text(ParameterId.EndSource));
            _levelSource = Named(_settings.Text(ParameterId.LevelSource));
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
        bool isLeftToRun = station.Panel.Selector == Selector.Auto
            && station.Status.State is not (StationState.Stopped or StationState.Uncommissioned);

        // After a real dry run the trip must stay latched, though the water is back.
        bool hasWater = !station.Pipework.IsDry && !(_wasDry && station.Status.IsActive(Alarm.DryRun));
        return hasPower && isLeftToRun && hasWater && simulator.Plant is ISupplyCapacity capacity
            ? capacity.BestEndM(station.Pipework, Customers, new SupplyLimits(station.Settings), timeS)
            : double.NaN;
    }

    private static bool HasFault(SimulatedStation? at, Signal signal) =>
        at is not null && at.Sensors.TryGetValue(signal, out var sensor) && sensor.HasFault;

    private SimulatedStation? SourceOf(Signal signal) => signal switch
    {
        Signal.End => _endSource,
        Signal.Level => _levelSource,
        _ => null,
    };

    private SimulatedStation? Named(string id) => simulator.Stations.FirstOrDefault(other => other.Id == id);

    // The control room sees that a station has gone silent, by its will or by the broker's absence.
    private bool Announces(SimulatedStation? one) => one is not null
        && (one.Station is null || !one.Link.IsUp || !simulator.Broker.IsUp || (one.Status.AlarmMask & ~WearBit) != 0);
}
