namespace EdgePump.Simulation.Scenarios;

public enum LumpedModel
{
    /// <summary>Pumps, a valve or both feed one main, which has one far end.</summary>
    Main,

    /// <summary>Discharge is linear in speed, and the end follows it through a gain, a dead time and a lag.</summary>
    Lag,

    /// <summary>Pumps fill a reservoir, which supplies the demand.</summary>
    Reservoir,
}

/// <summary>
/// A plant of a few equations. The defaults are the evening-peak case; coefficients take flow in m3/s.
/// </summary>
public sealed record LumpedSpec
{
    public LumpedModel Model { get; init; }

    /// <summary>One pump at speed n, from 0 to 1, lifts q by <c>a q^2 + b q n + c n^2</c> metres.</summary>
    public double PumpA { get; init; } = -2247;

    public double PumpB { get; init; } = 32;

    public double PumpC { get; init; } = 76;

    /// <summary>Time over which a pump takes or gives up its share of the flow.</summary>
    public double JoinS { get; init; } = 10;

    /// <summary>Pressure upstream of the pumps or the valve.</summary>
    public double SourceM { get; init; }

    public double ValveDiameterMm { get; init; } = 200;

    /// <summary>Friction in the main is <c>Resistance Q^Exponent</c> metres.</summary>
    public double Resistance { get; init; } = 432;

    public double Exponent { get; init; } = 3.03;

    /// <summary>How far the end, or the reservoir's floor, lies below the station.</summary>
    public double FallM { get; init; } = 2;

    public double DeadTimeS { get; init; } = 25;

    public double LagS { get; init; } = 50;

    /// <summary>For the lag model: metres at the end for each metre of discharge.</summary>
    public double Gain { get; init; } = 0.93;

    /// <summary>Water that a pressure vessel and the main's stretch store for each metre of pressure.</summary>
    public double VesselM3PerM { get; init; }

    public double AreaM2 { get; init; } = 200;

    public double StartLevelM { get; init; } = 3;

    public double OverflowM { get; init; } = 5;
}
