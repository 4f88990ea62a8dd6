namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// The constants of a lumped plant: a scenario's <c>[lumped]</c> table. The defaults are those of the evening-peak
/// sample. Every coefficient takes flow in m3/s and gives head in m.
/// </summary>
public sealed record LumpedSpec
{
    public LumpedModel Model { get; init; }

    /// <summary>
    /// The pump curve's a: one pump at speed n, from 0 to 1, lifts a flow q by <c>a q^2 + b q n + c n^2</c>.
    /// </summary>
    public double PumpA { get; init; } = -2247;

    /// <summary>The pump curve's b.</summary>
    public double PumpB { get; init; } = 32;

    /// <summary>The pump curve's c, which is the shut-off head at full speed.</summary>
    public double PumpC { get; init; } = 76;

    /// <summary>Time over which a pump takes or gives up its share of the flow.</summary>
    public double JoinS { get; init; } = 10;

    /// <summary>Pressure upstream of the pumps or the valve.</summary>
    public double SourceM { get; init; }

    /// <summary>The bore of the control valve, if the station has one.</summary>
    public double ValveDiameterMm { get; init; } = 200;

    /// <summary>Friction in the main is <c>Resistance Q^Exponent</c> metres.</summary>
    public double Resistance { get; init; } = 432;

    /// <summary>The power of the flow in the friction law.</summary>
    public double Exponent { get; init; } = 3.03;

    /// <summary>How far the end, or the reservoir's floor, lies below the station.</summary>
    public double FallM { get; init; } = 2;

    /// <summary>The delay before a change at the discharge begins to show at the end.</summary>
    public double DeadTimeS { get; init; } = 25;

    /// <summary>The time constant with which the end then follows.</summary>
    public double LagS { get; init; } = 50;

    /// <summary>For the lag model: metres at the end for each metre of discharge.</summary>
    public double Gain { get; init; } = 0.93;

    /// <summary>Water that a pressure vessel and the main's elasticity store for each metre of pressure.</summary>
    public double VesselM3PerM { get; init; }

    /// <summary>For the reservoir model: the area of the water's surface.</summary>
    public double AreaM2 { get; init; } = 200;

    /// <summary>For the reservoir model: the level when the run-in starts.</summary>
    public double StartLevelM { get; init; } = 3;

    /// <summary>For the reservoir model: the level at which it spills.</summary>
    public double OverflowM { get; init; } = 5;
}
