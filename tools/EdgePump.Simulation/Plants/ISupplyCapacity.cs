namespace EdgePump.Simulation.Plants;

/// <summary>
/// A plant that can work out the best pressure that a station could give its customers. The rules use it to tell a
/// failure of control from a lack of capacity.
/// </summary>
internal interface ISupplyCapacity
{
    /// <summary>The highest steady end pressure that the station could give now, inside its limits.</summary>
    /// <param name="customers">The pipework whose end pressure is meant. It may be another station's.</param>
    double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS);
}
