using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>A region whose whole boundary is metered, and whose tanks all have a level sensor.</summary>
/// <param name="Inlets">The stations whose meters read a flow into it.</param>
internal sealed record MeteredZone(
    string Id, Region Region, IReadOnlyList<PlacedStation> Inlets, IReadOnlyList<PlacedStation> Outlets)
{
    private const int MaxZones = 100;

    // A few customers on a trunk main, ahead of the first meter, are not worth a note.
    private const double NotedShare = 0.01;

    /// <summary>The zones that have customers, with the largest first. It notes those that cannot be watched.</summary>
    public static IReadOnlyList<MeteredZone> AllOf(SiteDraft draft)
    {
        List<PlacedStation> meters =
            [.. draft.Stations.Where(draft.HasUsableMeter).DistinctBy(station => station.MeteredLinks[0])];
        IReadOnlyList<Region> regions = RegionsBetween(meters, draft);

        // A meter on several links is of use only if they all lead from one region to one other.
        while (meters.RemoveAll(meter => regions.Any(region => Straddles(meter, region))) > 0)
        {
            regions = RegionsBetween(meters, draft);
        }

        List<MeteredZone> zones = [];
        foreach (Region region in regions.Where(HasCustomers).OrderByDescending(BaseDemandM3s))
        {
            PlacedStation[] inlets = [.. meters.Where(meter => region.SignOf(meter.MeteredLinks[0]) > 0)];
            PlacedStation[] outlets = [.. meters.Where(meter => region.SignOf(meter.MeteredLinks[0]) < 0)];
            if (WhyUnwatched(region, inlets, draft) is not { } reason)
            {
                zones.Add(new MeteredZone($"zone-{zones.Count + 1}", region, inlets, outlets));
            }
            else if (BaseDemandM3s(region) >= NotedShare * regions.Sum(BaseDemandM3s))
            {
                draft.Note($"The inflow of the zone around {region.Junctions.First()} is not watched: {reason}.");
            }
        }

        if (zones.Count > MaxZones)
        {
            draft.Note($"Only the largest {MaxZones} of {zones.Count} zones have their inflow watched.");
        }

        return [.. zones.Take(MaxZones)];
    }

    private static IReadOnlyList<Region> RegionsBetween(IEnumerable<PlacedStation> meters, SiteDraft draft)
    {
        HashSet<Link> metered = [.. meters.SelectMany(meter => meter.MeteredLinks)];
        return Region.Between(draft.Network, link => metered.Contains(link) || draft.StaysShut(link));
    }

    private static bool Straddles(PlacedStation meter, Region region) =>
        meter.MeteredLinks.DistinctBy(region.SignOf).Count() > 1;

    private static double BaseDemandM3s(Region region) =>
        region.Junctions.SelectMany(junction => junction.Demands).Sum(demand => Math.Max(demand.BaseM3s, 0));

    private static bool HasCustomers(Region region) => BaseDemandM3s(region) > 0;

    private static string? WhyUnwatched(Region region, PlacedStation[] inlets, SiteDraft draft)
    {
        if (region.Nodes.OfType<Reservoir>().FirstOrDefault() is { } source)
        {
            return $"no meter reads what {source} supplies";
        }

        if (region.Tanks.FirstOrDefault(tank => draft.GaugeOf(tank) is null) is { } ungauged)
        {
            return $"no station measures the level of {ungauged}";
        }

        return inlets.Length == 0 ? "no meter leads into it" : null;
    }
}
