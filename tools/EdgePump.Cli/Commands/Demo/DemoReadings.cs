using System.Collections.Concurrent;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// The stations' latest pressures, as lines for a terminal: a column each if they fit, and otherwise their range.
/// </summary>
internal sealed class DemoReadings(IReadOnlyList<string> stationIds)
{
    private const int ColumnWidth = 8;
    private const int MostColumns = 13;

    private readonly ConcurrentDictionary<string, double?> _pressuresM = new();

    /// <summary>The simulated time from one row to the next.</summary>
    public double RowPeriodS => FitsInColumns ? 2 : 10;

    public string Header => FitsInColumns ? Columns("time_s", stationIds) : Columns("time_s", []);

    private bool FitsInColumns => stationIds.Count <= MostColumns && stationIds.All(id => id.Length < ColumnWidth);

    public static string News(double timeS, string news) => $"{Columns($"{timeS:0}", [])}  {news}";

    /// <summary>Any thread may call it.</summary>
    public void Add(string stationId, Telemetry telemetry) =>
        _pressuresM[stationId] = telemetry.DischargeM ?? telemetry.EndM;

    /// <summary>Null until a station has reported a pressure.</summary>
    public string? Row(double timeS)
    {
        double[] knownM = [.. _pressuresM.Values.OfType<double>()];
        if (knownM.Length == 0)
        {
            return null;
        }

        return FitsInColumns
            ? Columns($"{timeS:0}", stationIds.Select(id => $"{_pressuresM.GetValueOrDefault(id):0.0}"))
            : News(timeS, $"{_pressuresM.Count} stations report, from {knownM.Min():0.0} to {knownM.Max():0.0} m");
    }

    private static string Columns(string first, IEnumerable<string> cells) =>
        string.Concat(cells.Prepend(first).Select(cell => cell.PadLeft(ColumnWidth)));
}
