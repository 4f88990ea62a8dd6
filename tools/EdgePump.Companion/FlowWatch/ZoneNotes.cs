using System.Globalization;
using EdgePump.Bursts.Flow;
using EdgePump.Companion.Fleet;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>Says what keeps a zone from being watched: its imported history, or one of its stations.</summary>
internal static class ZoneNotes
{
    private const int WeekS = 7 * FlowSeries.DayS;

    /// <summary>Null unless so much of the imported history lies outside these times that too little is left.</summary>
    public static string? OfImport(FlowZone zone, long fromS, long untilS)
    {
        if (zone.Imported is not { } imported)
        {
            return null;
        }

        double usedDays = imported.Between(fromS, untilS).DaysOfReadings;
        if (usedDays >= NeededHistory.LeastDays || usedDays == imported.DaysOfReadings)
        {
            return null;
        }

        string used = usedDays == 0 ? "none of it is used" : $"too little of it is used ({usedDays:0.0} days)";
        return $"The imported history runs from {Date(imported.StartS)} to {Date(imported.EndS - imported.StepS)}. "
            + $"Only the last {(untilS - fromS) / WeekS} weeks count, so {used}. Import readings from those weeks.";

        string Date(long timeS) =>
            TimeZones.At(timeS, zone.Calendar.Zone).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
    }

    public static IEnumerable<string> OfStations(FlowZone zone, FleetState fleet)
    {
        IEnumerable<string?> meters = zone.Meters.Select(meter => OfMeter(meter.Station, fleet))
            .Concat(zone.Tanks.Select(tank => OfTank(tank.Station, fleet)));
        IEnumerable<string> listeners =
            zone.Listeners.Where(id => fleet.Find(id) is null).Select(id => OfUnknown(id, fleet));
        return meters.OfType<string>().Concat(listeners).Distinct();
    }

    /// <summary>For a zone without readings whose stations all report.</summary>
    public static string OfWaiting(FlowZone zone) =>
        $"The stations are reporting. The inflow comes about two minutes after this step of {zone.Grid.StepS / 60} "
            + "minutes ends, unless a meter's reading is stuck.";

    private static string? OfMeter(string id, FleetState fleet) =>
        fleet.Find(id) is { Link: StationLink.Online, Telemetry.FlowM3h: null }
            ? $"Station '{id}' reports no flow. Check its flow meter."
            : OfLink(id, fleet);

    private static string? OfTank(string id, FleetState fleet) =>
        fleet.Find(id) is { Link: StationLink.Online, Telemetry.LevelM: null }
            ? $"Station '{id}' reports no level. Check its level sensor."
            : OfLink(id, fleet);

    private static string? OfLink(string id, FleetState fleet) => fleet.Find(id) switch
    {
        null => OfUnknown(id, fleet),
        { Link: StationLink.Unheard } => $"Station '{id}' has not reported since the companion started.",
        { Link: not StationLink.Online } => $"Station '{id}' is not reporting.",
        _ => null,
    };

    // A site that accepts any station cannot refuse the name when it reads the site file.
    private static string OfUnknown(string id, FleetState fleet) =>
        $"This site knows no station '{id}': none is listed or has reported under that id."
            + Spelling.Hint(id, fleet.Stations.Select(station => station.Id));
}
