using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Readings;

/// <summary>What a sensor measures. Each quantity has one unit throughout this library.</summary>
public enum Quantity
{
    /// <summary>The total head at a node, in m.</summary>
    Head,

    /// <summary>The flow in a link, in m3/s, positive from its start node.</summary>
    Flow,

    /// <summary>A valve's opening or a pump's speed, in percent. A pipe is shut at 0 and otherwise open.</summary>
    Opening,

    /// <summary>The chlorine residual at a node, in mg/L.</summary>
    Chlorine,

    /// <summary>The trihalomethanes at a node, in ug/L.</summary>
    Thm,

    /// <summary>What a valve regulates to, in the unit of its <see cref="ValveKind"/>.</summary>
    Setting,
}

/// <summary>A quantity measured at one place in a network.</summary>
/// <param name="Index">The index of a link for a flow, an opening or a setting, and otherwise of a node.</param>
public readonly record struct Sensor(Quantity Quantity, int Index)
{
    /// <summary>Whether it measures a head or a flow, which the hydraulic solver can predict.</summary>
    public bool IsHydraulic => Quantity is Quantity.Head or Quantity.Flow;

    /// <summary>Whether it tells how a link is operated, which the solver takes as given.</summary>
    internal bool IsInput => Quantity is Quantity.Opening or Quantity.Setting;

    public static Sensor HeadAt(Node node) => new(Quantity.Head, node.Index);

    public static Sensor FlowIn(Link link) => new(Quantity.Flow, link.Index);

    /// <summary>The id of the sensor's node or link.</summary>
    public string IdIn(PipeNetwork network) =>
        Quantity == Quantity.Flow || IsInput ? network.Links[Index].Id : network.Nodes[Index].Id;

    /// <summary>What a gauge or a meter without error would read at the solver's present solution.</summary>
    public double ValueIn(HydraulicSolver solver) =>
        Quantity == Quantity.Head ? solver.HeadsM[Index] : solver.FlowM3s(solver.Network.Links[Index]);
}

/// <summary>One reading of a sensor, in the unit of its <see cref="Quantity"/>.</summary>
public readonly record struct Observation(Sensor Sensor, double Value)
{
    /// <summary>Sets a valve, pump or pipe as this reading says, which must be of an opening or a setting.</summary>
    internal void ApplyOpening(HydraulicSolver solver)
    {
        Link link = solver.Network.Links[Sensor.Index];
        switch (link)
        {
            case Valve valve when Sensor.Quantity == Quantity.Setting:
                solver.SetValveSetting(valve, Value);
                break;
            case Valve valve:
                solver.SetValveOpening(valve, Value);
                break;
            case Pump pump when Value > 0:
                solver.SetPumpSpeed(pump, Value / 100);
                break;
            default:
                solver.SetOpen(link, Value > 0);
                break;
        }
    }
}

/// <summary>All the readings that were taken at one time.</summary>
/// <param name="TimeS">Seconds from the start of the network model's simulation.</param>
public sealed record Moment(long TimeS, IReadOnlyList<Observation> Observations)
{
    /// <summary>The time as the readings' file has it, for messages. It may be Unix time.</summary>
    public double FileTimeS { get; init; } = TimeS;
}

/// <summary>The standard deviations of the errors of pressure gauges and flow meters.</summary>
public sealed record SensorNoise(double HeadM = 0.1, double FlowM3h = 1)
{
    /// <summary>A sensor's standard deviation in the unit of its readings, m or m3/s.</summary>
    internal double SdOf(Sensor sensor) => sensor.Quantity == Quantity.Head ? HeadM : FlowM3h / 3600;
}
