using EdgePump.Bursts.Flow;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Benchmarks.Flow;

/// <summary>The outside flow records, read as they are.</summary>
internal static class FlowRecords
{
    public static readonly DateTimeZone Amsterdam = TimeZones.Find("Europe/Amsterdam");
    public static readonly DateTimeZone Rome = TimeZones.Find("Europe/Rome");

    public static FlowSeries Vitens(string area) =>
        Meters($"vitens/ACE-FR-Deelbalansgebied-{area}-levering_nl-NL.csv.gz", Amsterdam)[0];

    public static FlowSeries[] Ferrara() => Meters("bwdf/InflowData.xlsx", Rome);

    /// <summary>The two inlets, less what is pumped on to the tank.</summary>
    public static FlowSeries LTown()
    {
        FlowSeries[] meters = Meters("battledim/2019_SCADA_Flows.csv.gz", DateTimeZone.Utc);
        return meters[0] with
        {
            Values =
            [.. meters[0].Values.Select((flow, step) => flow + meters[1].Values[step] - meters[2].Values[step])]
        };
    }

    public static FlowSeries WithoutStuck(FlowSeries meter, double learnUntilS) =>
        MeterScreen.Learn(meter.Before(learnUntilS)).WithoutStuck(meter);

    private static FlowSeries[] Meters(string file, DateTimeZone zone)
    {
        var table = TimeSeriesTable.Read(
            ReferenceData.PathOf("flows/" + file), new TableReadOptions { Zone = zone }, needsCalendar: true);
        FlowGrid grid = FlowGrid.Fit(table.TimesS);
        return [.. table.Columns.Select(column => grid.Place(table.TimesS, table.Values(column)))];
    }
}
