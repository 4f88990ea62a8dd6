using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Readings;

/// <summary>Each has its unit: m, m3/s, percent, mg/L and ug/L.</summary>
public enum Quantity
{
    Head,
    Flow,

    /// <summary>A valve's opening or a pump's speed. A pipe is shut at 0 and otherwise open.</summary>
    Opening,
    Chlorine,
    Thm,
}

/// <param name="Index">Of a link for a flow or an opening, and otherwise of a node.</param>
public readonly record struct Sensor(Quantity Quantity, int Index)
{
    public bool IsHydraulic => Quantity is Quantity.Head or Quantity.Flow;

    public static Sensor HeadAt(Node node) => new(Quantity.Head, node.Index);

    public static Sensor FlowIn(Link link) => new(Quantity.Flow, link.Index);

    public string IdIn(PipeNetwork network) =>
        Quantity is Quantity.Flow or Quantity.Opening ? network.Links[Index].Id : network.Nodes[Index].Id;

    /// <summary>What a gauge or a meter would read without error.</summary>
    public double ValueIn(HydraulicSolver solver) =>
        Quantity == Quantity.Head ? solver.HeadsM[Index] : solver.FlowM3s(solver.Network.Links[Index]);
}

public readonly record struct Observation(Sensor Sensor, double Value)
{
    /// <summary>Sets a link as an opening says. Other readings change nothing.</summary>
    internal void Operate(HydraulicSolver solver)
    {
        switch (Sensor.Quantity == Quantity.Opening ? solver.Network.Links[Sensor.Index] : null)
        {
            case Valve valve:
                solver.SetValveOpening(valve, Value);
                break;
            case Pump pump when Value > 0:
                solver.SetPumpSpeed(pump, Value / 100);
                break;
            case { } link:
                solver.SetOpen(link, Value > 0);
                break;
        }
    }
}

/// <summary>All that was read at one time.</summary>
/// <param name="TimeS">On the model's clock.</param>
public sealed record Moment(long TimeS, IReadOnlyList<Observation> Observations)
{
    /// <summary>As its file has it.</summary>
    public double FileTimeS { get; init; } = TimeS;
}

/// <summary>The standard deviation of a reading's error.</summary>
public sealed record SensorNoise(double HeadM = 0.1, double FlowM3h = 1)
{
    internal double Of(Sensor sensor) => sensor.Quantity == Quantity.Head ? HeadM : FlowM3h / 3600;
}
