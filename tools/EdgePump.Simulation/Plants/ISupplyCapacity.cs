namespace EdgePump.Simulation.Plants;

/// <summary>A plant that can say what a station could do for its customers, as opposed to what it does.</summary>
internal interface ISupplyCapacity
{
    /// <summary>The highest steady end pressure that the station could give now, inside its limits.</summary>
    /// <param name="customers">The station at whose end node they live.</param>
    double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS);
}
