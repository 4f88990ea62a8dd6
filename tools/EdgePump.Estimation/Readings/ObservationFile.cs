using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Readings;

/// <summary>Reads a table of <c>time_s,kind,id,value</c>.</summary>
public static class ObservationFile
{
    public const int LongestSpanDays = 3660;

    private const int SecondsPerDay = 86_400;

    /// <summary>A bare number beyond this is Unix time, since no model runs for so long.</summary>
    private const double FirstUnixS = 5e8;

    private static readonly string[] Kinds = ["head", "pressure", "flow", "opening", "chlorine", "thm"];

    /// <summary>
    /// In order of time. Gaps are left out, and the readings of one sensor in one second are averaged.
    /// </summary>
    public static IReadOnlyList<Moment> Read(string path, PipeNetwork network, TableReadOptions? options = null)
    {
        UserTable table = UserTable.Read(path, options).WithDefaultHeaders("time_s", "kind", "id", "value");
        TableColumn time = table.Column("time_s", "time", "timestamp", "datetime", "date");
        TableColumn kind = table.Column("kind");
        TableColumn id = table.Column("id");
        TableColumn value = table.Column("value");
        if (value.Unit is not null)
        {
            throw table.Error(
                $"the value column names a unit, '{value.Unit}'. Values must be in m, m3/h, percent, mg/L and ug/L.");
        }

        string[] kinds = kind.RequiredTexts();
        string[] ids = id.RequiredTexts();
        double[] values = value.Numbers();
        TimeValues times = time.Times();
        int[] rows = [.. Enumerable.Range(0, table.RowCount).Where(row => !double.IsNaN(values[row]))];
        double firstS =
            rows.Length > 0 ? rows.Min(row => times.Seconds[row]) : throw table.Error("it has no readings.");
        double originS =
            times.AreTimestamps || firstS > FirstUnixS
                ? OriginS(firstS, network, options?.Zone ?? DateTimeZone.Utc)
                : 0;
        return
        [
            .. rows.GroupBy(ModelTimeS)
                .OrderBy(moment => moment.Key)
                .Select(moment => new Moment(moment.Key, Merge(moment.Select(Parse)))
                {
                    FileTimeS = moment.Min(row => times.Seconds[row]),
                }),
        ];

        long ModelTimeS(int row) =>
            times.Seconds[row] - originS is >= 0 and <= LongestSpanDays * SecondsPerDay and var timeS
                ? (long)Math.Round(timeS)
                : throw time.Error(row, $"is not within {LongestSpanDays} days after the model's start.");

        Observation Parse(int row) =>
            kinds[row].ToLowerInvariant() switch
            {
                "head" => new(Sensor.HeadAt(NodeAt(row)), Within(row, -1e9, 1e9)),
                "pressure" => new(Sensor.HeadAt(NodeAt(row)), Within(row, -1e9, 1e9) + NodeAt(row).ElevationM),
                "flow" => new(Sensor.FlowIn(LinkAt(row)), Within(row, -1e9, 1e9) / 3600),
                "opening" => new(
                    new Sensor(Quantity.Opening, LinkAt(row).Index),
                    Within(row, 0, LinkAt(row) is Pump ? 150 : 100)),
                "chlorine" => new(new Sensor(Quantity.Chlorine, NodeAt(row).Index), Within(row, 0, 100)),
                "thm" => new(new Sensor(Quantity.Thm, NodeAt(row).Index), Within(row, 0, 10_000)),
                _ => throw kind.Error(
                    row,
                    $"is not one of {string.Join(", ", Kinds)}.{Spelling.Hint(kinds[row], Kinds)}"),
            };

        double Within(int row, double least, double most) => values[row] >= least && values[row] <= most
            ? values[row]
            : throw value.Error(row, $"is not from {least} to {most}, as a reading of {kinds[row]} must be.");

        Node NodeAt(int row) =>
            network.FindNode(ids[row]) ?? throw Unknown(row, "node", network.Nodes.Select(node => node.Id));

        Link LinkAt(int row) =>
            network.FindLink(ids[row]) ?? throw Unknown(row, "link", network.Links.Select(link => link.Id));

        InputException Unknown(int row, string what, IEnumerable<string> known) =>
            id.Error(row, $"is not a {what} of the model.{Spelling.Hint(ids[row], known.Take(20_000))}");
    }

    /// <summary>
    /// The Unix time of the model's time zero: when the local clock last showed the model's start time.
    /// </summary>
    public static double OriginS(double unixS, PipeNetwork network, DateTimeZone zone)
    {
        double sinceStartS = TimeZones.At(unixS, zone).TimeOfDay.TotalSeconds - network.Times.StartClockS;
        return Math.Floor(unixS - (sinceStartS < 0 ? sinceStartS + SecondsPerDay : sinceStartS) + 0.01);
    }

    private static Observation[] Merge(IEnumerable<Observation> observations) =>
    [
        .. observations.GroupBy(each => each.Sensor).OrderBy(same => (same.Key.Quantity, same.Key.Index))
            .Select(same => new Observation(same.Key, same.Average(each => each.Value))),
    ];
}
