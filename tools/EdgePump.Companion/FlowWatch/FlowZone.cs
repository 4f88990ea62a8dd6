using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Companion.Sites;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// The settings of a district metered area whose inflow is monitored for leaks. It is one <c>[[flow_zones]]</c> table
/// of the site file, as docs/operator/flow-live.md describes it.
/// </summary>
/// <param name="Meters">The stations whose flow enters the zone, with sign 1, or leaves it, with -1.</param>
/// <param name="Listeners">A burst that one of these stations detected may be this zone's. With none named, any burst
/// may.</param>
/// <param name="Grid">The time steps into which the flow is averaged.</param>
/// <param name="Imported">The zone's inflow in m3/h from before the companion ran.</param>
internal sealed record FlowZone(
    string Id,
    string Name,
    IReadOnlyList<(string Station, double Sign)> Meters,
    IReadOnlyList<string> Listeners,
    FlowGrid Grid,
    DemandCalendar Calendar,
    WatchOptions Options,
    FlowSeries? Imported)
{
    private static readonly int[] StepsMin = [5, 10, 15, 20, 30, 60];

    /// <summary>What these store is taken off the inflow, so that their filling is not taken for a leak.</summary>
    public IReadOnlyList<ZoneTank> Tanks { get; init; } = [];

    /// <summary>
    /// The name under which the trained model is stored. It includes the step, the meters and the tanks, because a
    /// model that was trained with others says nothing about this zone.
    /// </summary>
    public string ModelName
    {
        get
        {
            IEnumerable<string> meters = Meters.Select(meter => (meter.Sign > 0 ? "+" : "-") + meter.Station)
                .Concat(Tanks.Select(tank => "~" + tank.Station));
            return $"flow/{Id}/{Grid.StepS}/{string.Concat(meters.Order(StringComparer.Ordinal))}";
        }
    }

    public static FlowZone Read(TomlSection table, Site site)
    {
        string id = SiteFile.Id(table.Value("id"));
        int stepMin = table.WholeNumber("step_min", 5);
        if (!StepsMin.Contains(stepMin))
        {
            throw table.Error("step_min", $"must be one of {string.Join(", ", StepsMin)}.");
        }

        var grid = new FlowGrid(60 * stepMin);
        var files = new TableReadOptions
        {
            Zone = site.TimeZone,
            DateOrder = table.Find("date_order")?.AsChoice<DateOrder>(),
        };
        var calendar = new DemandCalendar(
            site.TimeZone,
            table.OptionalFilePath("holidays") is { } path ? Holidays.Read(path, files) : null);
        return new FlowZone(
            id, table.Text("name", id), ReadMeters(table, site), Stations(table, "listeners", site),
            grid, calendar, ReadOptions(table), Import(table, grid, files))
        {
            Tanks = ReadTanks(table, site),
        };
    }

    private static ZoneTank[] ReadTanks(TomlSection table, Site site)
    {
        ZoneTank[] tanks =
            [.. table.Tables("tanks").Select(tank => ZoneTank.Read(tank, StationId(tank.Value("station"), site)))];
        return tanks.DistinctBy(tank => tank.Station).Count() == tanks.Length
            ? tanks
            : throw table.Error("tanks", "name one station twice, and a station reports one level.");
    }

    private static (string Station, double Sign)[] ReadMeters(TomlSection table, Site site)
    {
        (string Station, double Sign)[] meters =
        [
            .. Stations(table, "inflow", site).Select(id => (id, 1.0)),
            .. Stations(table, "outflow", site).Select(id => (id, -1.0)),
        ];
        foreach ((string station, int count) in meters.CountBy(meter => meter.Station))
        {
            if (count > 1)
            {
                throw table.Error("inflow", $"and 'outflow' name '{station}' twice.");
            }
        }

        return meters.Any(meter => meter.Sign > 0)
            ? meters
            : throw table.Error("inflow", "must name at least one station.");
    }

    private static string[] Stations(TomlSection table, string key, Site site) =>
        [.. table.List(key).Select(value => StationId(value, site))];

    private static string StationId(TomlValue value, Site site)
    {
        string id = SiteFile.Id(value);
        if (!site.Accepts(id))
        {
            string hint = Spelling.Hint(id, site.Stations.Select(station => station.Id));
            throw value.Error($"names '{id}', which is not a station of this site.{hint}");
        }

        return id;
    }

    private static WatchOptions ReadOptions(TomlSection table)
    {
        var defaults = new WatchOptions();
        return defaults with
        {
            FalseAlarmsPerMonth = table.Number("false_alarms_per_month", defaults.FalseAlarmsPerMonth, 0.01, 30),
            AcceptAfterDays = table.Number("accept_after_days", defaults.AcceptAfterDays, 3, 365),
        };
    }

    private static FlowSeries? Import(TomlSection table, FlowGrid grid, TableReadOptions files)
    {
        string? column = table.Find("history_column")?.ToString();
        bool marksStart = table.Flag("history_marks_start", false);
        if (table.OptionalFilePath("history") is not { } path)
        {
            return null;
        }

        var record = ZoneRecord.Read([path], column is null ? [] : [column], [], files);
        double toM3h = Units.ToCubicMetresPerHour(record.Unit ?? "m3/h")
            ?? throw table.Error("history", $"is in '{record.Unit}', which is not a flow.");
        double intervalS = FlowGrid.UsualIntervalS(record.Meters[0].TimesS);
        if (intervalS > 1.1 * grid.StepS)
        {
            throw table.Error(
                "history",
                $"has a reading every {intervalS / 60:0} minutes. "
                    + "'step_min' must be at least that, and is at most 60.");
        }

        // A live step is stamped at its end. An hour's difference would put every morning peak out of place.
        MeterReadings meter = record.Meters[0];
        if (marksStart)
        {
            meter = meter with { TimesS = Array.ConvertAll(meter.TimesS, timeS => timeS + intervalS) };
        }

        FlowSeries flow = (record with { Meters = [meter] }).InflowWithHindsight(grid);
        return flow with { Values = Array.ConvertAll(flow.Values, value => value * toM3h) };
    }
}
