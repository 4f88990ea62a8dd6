using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>
/// The tanks and level stations of a design that can be planned as a water balance, and for how long. It notes what it
/// lumps together or leaves out, and why.
/// </summary>
internal sealed class PlanLayout
{
    // A station on level control will not keep to the hours that it has in the model's day, once others follow a plan.
    private const int SharedHorizonH = 8;

    private readonly SiteDraft _draft;
    private readonly IReadOnlyList<Region> _regions;
    private readonly List<PlannedStation> _stations = [];
    private readonly List<PlannedStorage> _storages;

    public PlanLayout(SiteDraft draft)
    {
        _draft = draft;
        _regions = Region.Between(draft.Network, PartsTheTanks);
        _storages = [.. _regions.Where(region => region.Tanks.Any()).Select(each => new PlannedStorage(each, draft))];
        foreach (PlacedStation station in draft.Stations.Where(FillsTank))
        {
            if (TryAdd(station) is { } reason)
            {
                NoteLeftOut(station, reason);
            }
        }

        _storages.RemoveAll(storage => !Filling(storage).Any());
        var horizonsH = _storages.ToDictionary(each => each, each => each.HorizonH(_stations));
        foreach (PlannedStorage storage in horizonsH.Keys.Where(storage => horizonsH[storage] == 0))
        {
            LeaveOut(storage);
        }

        foreach (PlannedStorage storage in _storages.Where(storage => storage.Tanks.Count > 1))
        {
            draft.Note($"Plans take {storage} as one, because they float on one zone.");
        }

        HorizonH = _storages.Select(storage => horizonsH[storage]).DefaultIfEmpty(0).Min();
        if (_storages.SelectMany(Unplanned).Any())
        {
            HorizonH = Math.Min(HorizonH, SharedHorizonH);
        }
    }

    public IReadOnlyList<PlannedStorage> Storages => _storages;

    public IReadOnlyList<PlannedStation> Stations => _stations;

    public int HorizonH { get; }

    public IEnumerable<PlannedStation> Filling(PlannedStorage storage) =>
        _stations.Where(station => storage.SignOf(station) > 0);

    /// <summary>
    /// The levels of a storage that suit every station that fills it. One that is left on level control would undo a
    /// plan that went below its start level.
    /// </summary>
    public (double LowM, double HighM) BandOf(PlannedStorage storage)
    {
        (double lowM, double highM) = BandFor(storage, Filling(storage));
        double heldM = Unplanned(storage).Select(storage.StartLevelM).DefaultIfEmpty(lowM).Max();
        return (Math.Clamp(heldM, lowM, (lowM + (3 * highM)) / 4), highM);
    }

    private static (double LowM, double HighM) BandFor(PlannedStorage storage, IEnumerable<PlannedStation> stations)
    {
        (double LowM, double HighM)[] bands = [.. stations.Select(storage.BandFor)];
        return (bands.Max(band => band.LowM), bands.Min(band => band.HighM));
    }

    private static bool FillsTank(PlacedStation station) =>
        station is { Settings.Mode: ControlMode.Level, Pumps.Count: > 0, Tank: not null };

    private IEnumerable<PlacedStation> Unplanned(PlannedStorage storage) => _draft.Stations
        .Where(station => FillsTank(station) && storage.Region.Contains(station.Tank!))
        .Except(_stations.Select(planned => planned.Station));

    /// <summary>Whether the levels on the two sides of a link can move apart.</summary>
    private bool PartsTheTanks(Link link) => link switch
    {
        Pump => true,
        Valve { Kind: ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.FlowControl } => true,
        _ => _draft.OperatedLinks.Contains(link) || _draft.StaysShut(link),
    };

    /// <summary>Returns why the station cannot be planned, or null if it was added.</summary>
    private string? TryAdd(PlacedStation station)
    {
        PlannedStorage storage = _storages.First(each => each.Region.Contains(station.Tank!));
        if (ObjectionToLayout(station, storage) is { } objection)
        {
            return objection;
        }

        var planned = new PlannedStation(station, _draft);
        if (planned.Duties.Count == 1)
        {
            return "its pumps deliver nothing";
        }

        (double lowM, double highM) = BandFor(storage, Filling(storage).Append(planned));
        if (lowM >= highM)
        {
            return storage.Tanks.Count > 1
                ? $"{storage} float on one zone, and {station.Tank} does not rise and fall with the others"
                : $"its limits leave too little of {station.Tank} to plan with";
        }

        _stations.Add(planned);
        return null;
    }

    private string? ObjectionToLayout(PlacedStation station, PlannedStorage storage)
    {
        if (storage.Tanks.FirstOrDefault(tank => _draft.GaugeOf(tank) is null) is { } ungauged)
        {
            return $"no station measures the level of {ungauged}";
        }

        if (station.Pumps.Any(pump => storage.Region.SignOf(pump) <= 0))
        {
            return $"its pumps do not lift straight into the zone of {station.Tank}";
        }

        if (storage.Region.Nodes.OfType<Reservoir>().FirstOrDefault() is { } source)
        {
            return $"{source} shares the zone of {station.Tank}, and what it gives depends on the pressure";
        }

        Region suction = _regions.First(region => region.Contains(station.Pumps[0].From));
        Link? bypass = storage.Region.Boundary.Intersect(suction.Boundary)
            .FirstOrDefault(link => link is not Pump && _draft.OperatedLinks.Contains(link));
        return bypass is null ? null : $"the model's controls also switch {bypass} beside its pumps, and a plan cannot";
    }

    private void LeaveOut(PlannedStorage storage)
    {
        foreach (PlannedStation planned in Filling(storage).ToArray())
        {
            NoteLeftOut(
                planned.Station,
                $"the flows vary so much that a water balance would lose the level of {storage} "
                    + $"within {PlannedStorage.ShortestHorizonH} h");
            _stations.Remove(planned);
        }

        _storages.Remove(storage);
    }

    private void NoteLeftOut(PlacedStation station, string reason) =>
        _draft.Note($"Plans leave {station.Id} on level control: {reason}.");
}
