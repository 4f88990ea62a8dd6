using EdgePump.Companion.Sites;
using EdgePump.Planning.Systems;

namespace EdgePump.Companion.Plans;

/// <summary>
/// The stations whose readings make each reservoir's level. A reservoir that stands for several tanks has the mean of
/// their levels, weighted by area, which follows the volume in store however it is shared among them.
/// </summary>
internal sealed class LevelGauges
{
    private readonly ILookup<string, (string Station, double AreaM2)> _tanksByReservoir;

    /// <summary>Reads <c>tanks</c> of the <c>[planning]</c> table.</summary>
    public LevelGauges(TomlSection planning, WaterSystem system)
    {
        string[] reservoirs = [.. system.Reservoirs.Select(reservoir => reservoir.Id)];
        string ReservoirOf(TomlSection tank)
        {
            string id = tank.Text("reservoir");
            string hint = Spelling.Hint(id, reservoirs);
            return reservoirs.Contains(id)
                ? id
                : throw tank.Error("reservoir", $"names '{id}', which the system lacks.{hint}");
        }

        _tanksByReservoir = planning.Tables("tanks").ToLookup(
            ReservoirOf, tank => (SiteFile.Id(tank.Value("station")), tank.Positive("area_m2", max: 1e7)));
        string[] stations = [.. _tanksByReservoir.SelectMany(tanks => tanks).Select(tank => tank.Station)];
        if (stations.Distinct().Count() < stations.Length)
        {
            throw planning.Error("tanks", "name one station twice, and a station reports one level.");
        }
    }

    /// <summary>Each station with its share in a reservoir's level.</summary>
    /// <param name="ownStation">The reservoir's station in the system file. It counts if no tanks are listed.</param>
    public IEnumerable<(string Station, double Share)> Of(string reservoirId, string ownStation)
    {
        IEnumerable<(string Station, double AreaM2)> tanks =
            _tanksByReservoir[reservoirId].DefaultIfEmpty((ownStation, 1));
        double totalM2 = tanks.Sum(tank => tank.AreaM2);
        return tanks.Select(tank => (tank.Station, tank.AreaM2 / totalM2));
    }
}
