using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>
/// The system file of a <see cref="PlanLayout"/>. Only the tanks' own limits are hard rules in it, so that there is a
/// plan from any level from which the pumps can keep up.
/// </summary>
internal sealed class PlanSystem
{
    private const int StepMin = 15;

    private static readonly string[] Ordinals = ["first", "second", "third", "fourth"];

    private readonly PlanLayout _layout;
    private readonly SiteDraft _draft;
    private readonly EditableTable _root = [];
    private readonly HashSet<string> _takenIds = [];
    private readonly Dictionary<PlannedStorage, string> _reservoirIds;

    /// <param name="watched">The flow zones, whose forecasts replace the model's demands where they can.</param>
    public PlanSystem(PlanLayout layout, IReadOnlyList<MeteredZone> watched, SiteDraft draft)
    {
        _layout = layout;
        _draft = draft;
        _reservoirIds = layout.Storages.ToDictionary(storage => storage, storage => FreeId($"{storage}"));
        _root.Comment = "The tanks and level stations as a water balance, derived from the model's first day.\n"
            + "docs/network-engineer/planning.md lists every key.";
        _root["version"] = 1;
        _root["plan"] = new EditableTable
        {
            Comment = "A plan lasts as long as this balance kept near the levels of the model's own day.",
            ["hours"] = layout.HorizonH,
            ["step_min"] = StepMin,
        };
        _root["tariff"] = Tariff();
        foreach (PlannedStorage storage in layout.Storages)
        {
            _root.Append("reservoir", Reservoir(storage));
            AddDemand(storage, watched.FirstOrDefault(zone => IsSame(zone, storage))?.Id);
        }

        _root.Append("pump", layout.Stations.SelectMany(Pumps));
    }

    /// <summary>The id of a storage's reservoir in the file.</summary>
    public string IdOf(PlannedStorage storage) => _reservoirIds[storage];

    public override string ToString() => _root.ToString();

    private bool IsSame(MeteredZone zone, PlannedStorage storage) =>
        zone.Region.Nodes.SequenceEqual(storage.Region.Nodes)
        && _layout.Stations.All(planned => storage.SignOf(planned) == 0 || planned.Duties[0].FlowM3h == 0)
        && zone.Inlets.Concat(zone.Outlets).All(meter => _layout.Stations.Any(planned => planned.Station == meter));

    // A system's ids must differ in more than case and punctuation.
    private string FreeId(string wanted)
    {
        string id = wanted;
        for (int copy = 2; !_takenIds.Add(string.Concat(id.Where(char.IsLetterOrDigit)).ToUpperInvariant()); copy++)
        {
            id = $"{wanted} ({copy})";
        }

        return id;
    }

    private EditableTable Tariff()
    {
        var tariff = ModelTariff.Of(_draft.Network);
        IReadOnlyList<double> byHour = tariff.PricesByHour;
        var prices = new EditableTable { IsInline = true };
        foreach (int hour in Enumerable.Range(0, byHour.Count))
        {
            if (byHour[hour] != byHour[(hour + byHour.Count - 1) % byHour.Count])
            {
                prices[$"{hour:00}:00"] = byHour[hour];
            }
        }

        // With this weight, the water in a metre of level never costs as much as that metre outside the band.
        double KwhPerM(PlannedStorage storage) => storage.AreaM2 * _layout.Filling(storage)
            .Max(station => station.Duties[1].PowerKw / station.Duties[1].FlowM3h);
        double weight = 1 / (byHour.Max() * Math.Max(_layout.Storages.Max(KwhPerM), 1));
        return new EditableTable
        {
            Comment = tariff.IsExample ? "AN EXAMPLE: the model has no tariff. Enter your own." : "The model's tariff.",
            ["prices"] = prices,
            ["weight"] = Math.Min(weight, 1000),
        };
    }

    private EditableTable Reservoir(PlannedStorage storage)
    {
        (double lowM, double highM) = _layout.BandOf(storage);
        return new EditableTable
        {
            ["id"] = IdOf(storage),
            ["station"] = _draft.GaugeOf(_layout.Filling(storage).First().Tank)!.Id,
            ["area_m2"] = storage.AreaM2,
            ["min_level_m"] = storage.LevelM(tank => tank.MinLevelM),
            ["max_level_m"] = storage.LevelM(tank => tank.MinLevelM + tank.RangeM()),
            ["start_level_m"] = storage.LevelM(tank => tank.InitialLevelM),
            ["band_m"] = new[] { Math.Round(lowM, 2), Math.Round(highM, 2) },
        };
    }

    private void AddDemand(PlannedStorage storage, string? watchedId)
    {
        string reservoir = _reservoirIds[storage];
        double HourlyM3h(int hour)
        {
            long fromS = ModelTariff.ModelTimeS(hour, _draft.Network.Times);
            long toS = Math.Min(fromS + 3600, ModelDay.DurationS);
            double atRestM3h = _layout.Stations.Sum(station => storage.SignOf(station) * station.Duties[0].FlowM3h);
            return _draft.Day.Mean(state => storage.DemandM3h(state, _layout.Stations), fromS, toS) - atRestM3h;
        }

        // A demand cannot be negative, so what comes in by other ways is a supply that the demand then takes back.
        double[] demandsM3h = [.. Enumerable.Range(0, 24).Select(HourlyM3h)];
        double supplyM3h = Math.Ceiling(Math.Round(Math.Max(-demandsM3h.Min(), 0), 1));
        if (supplyM3h > 0)
        {
            _root.Append("supply", new EditableTable
            {
                Comment = "The most that comes in other than by the planned pumps. The zone's demand includes it.",
                ["id"] = FreeId($"other inflow to {reservoir}"),
                ["to"] = reservoir,
                ["flow_m3h"] = supplyM3h,
            });
        }

        string zone = FreeId(watchedId is not null && supplyM3h == 0 ? watchedId : $"zone of {reservoir}");
        _root.Append("zone", new EditableTable
        {
            Comment = "For each hour from midnight: all that leaves other than by the planned pumps.",
            ["id"] = zone,
            ["demand_m3h"] = Array.ConvertAll(demandsM3h, each => Math.Round(Math.Max(each + supplyM3h, 0), 1)),
        });
        _root.Append(
            "main", new EditableTable { ["id"] = FreeId($"out of {reservoir}"), ["from"] = reservoir, ["to"] = zone });
    }

    /// <summary>A group for each further pump, with the flow and the power that it adds.</summary>
    private IEnumerable<EditableTable> Pumps(PlannedStation planned)
    {
        string? previousId = null;
        for (int running = 1; running < planned.Duties.Count; running++)
        {
            string id = FreeId($"{planned.Station.Id} {Ordinals[running - 1]}");
            var table = new EditableTable { ["id"] = id, ["station"] = planned.Station.Id };
            foreach (PlannedStorage storage in _layout.Storages.Where(each => each.SignOf(planned) != 0))
            {
                table[storage.SignOf(planned) > 0 ? "to" : "from"] = _reservoirIds[storage];
            }

            table["flow_m3h"] = Math.Round(planned.Duties[running].FlowM3h - planned.Duties[running - 1].FlowM3h, 2);
            table["power_kw"] =
                Math.Round(Math.Max(planned.Duties[running].PowerKw - planned.Duties[running - 1].PowerKw, 0), 2);
            if (previousId is not null)
            {
                table["only_with"] = previousId;
            }

            previousId = id;
            yield return table;
        }
    }
}
