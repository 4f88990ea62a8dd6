using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Demo;

/// <summary>A station of the district, and the node at which it measures pressure.</summary>
public sealed record DistrictStation(string Id, string Node, MapPoint Position, bool HasPumps);
