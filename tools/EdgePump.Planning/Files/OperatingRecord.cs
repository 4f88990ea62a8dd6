using EdgePump.Common;
using EdgePump.Planning.Systems;
using EdgePump.Tables;

namespace EdgePump.Planning.Files;

/// <summary>
/// How the operators ran the system: a table with a column for each reservoir, flow and zone that was logged, under its
/// id.
/// </summary>
public sealed class OperatingRecord
{
    /// <summary>Quantiles of a shorter record vary too much from one stretch to the next.</summary>
    private const int AdvisedDays = 28;

    private readonly WaterSystem _system;
    private readonly Dictionary<string, Timeline> _columns;
    private readonly Action<string>? _warn;

    private OperatingRecord(
        string path,
        WaterSystem system,
        Dictionary<string, Timeline> columns,
        double firstS,
        double lastS,
        Action<string>? warn)
    {
        Path = path;
        _system = system;
        _columns = columns;
        FirstS = firstS;
        LastS = lastS;
        _warn = warn;
    }

    public string Path { get; }

    public double FirstS { get; }

    public double LastS { get; }

    public static OperatingRecord Read(string path, WaterSystem system, TableReadOptions options)
    {
        TimeSeriesTable table = TimeSeriesTable.Read(path, options, needsCalendar: true);
        var columns = new Dictionary<string, Timeline>();
        void Take(IEnumerable<string> ids, Func<TableColumn, double[]> read)
        {
            foreach (string id in ids)
            {
                if (table.Table.Find(id) is { } column && column != table.TimeColumn)
                {
                    columns[id] = new Timeline(table.TimesS, read(column));
                }
            }
        }

        Take(system.Reservoirs.Select(reservoir => reservoir.Id), table.PressuresM);
        Take([.. system.Flows.Select(flow => flow.Id), .. system.Zones.Select(zone => zone.Id)], table.FlowsM3h);
        return new OperatingRecord(path, system, columns, table.TimesS[0], table.TimesS[^1], options.Warn);
    }

    public OperatingRecord Between(double fromS, double untilS) =>
        new(
            Path, _system, _columns.ToDictionary(column => column.Key, column => column.Value.Between(fromS, untilS)),
            fromS, untilS, _warn);

    public Timeline Level(int reservoir) =>
        _columns.GetValueOrDefault(_system.Reservoirs[reservoir].Id) is { Values.Count: > 0 } levels
            ? levels
            : throw InputException.InFile(
                Path,
                $"there is no column '{_system.Reservoirs[reservoir].Id}' with that reservoir's levels.");

    /// <summary>Null where it was not logged.</summary>
    public Timeline? Flow(int flow) => _columns.GetValueOrDefault(_system.Flows[flow].Id);

    /// <summary>From the zone's own column, or else the sum of what feeds it. NaN in a gap.</summary>
    public double[] DemandsM3h(int zone, Horizon horizon)
    {
        string id = _system.Zones[zone].Id;
        Timeline[] parts = _columns.TryGetValue(id, out Timeline? own)
            ? [own]
            :
            [
                .. _system
                    .FlowsWhere(flow => flow.ToZone == zone)
                    .Select(flow =>
                        Flow(flow)
                        ?? throw InputException.InFile(
                            Path,
                            $"there is no column '{id}' with that zone's demand, "
                                + $"nor one for '{_system.Flows[flow].Id}', which feeds it.")),
            ];
        return [.. Enumerable.Range(0, horizon.StepCount)
            .Select(step => parts.Sum(part => part.SmoothMean(horizon.TimeS(step), horizon.TimeS(step + 1))))];
    }

    public LevelBand Band(int reservoir, PlanSetting setting)
    {
        Timeline levels = Level(reservoir);
        Reservoir limits = _system.Reservoirs[reservoir];
        var band = new LevelBand(levels.Quantile(setting.LowerQuantile), levels.Quantile(setting.UpperQuantile));
        if (band.HighM < limits.MinLevelM || band.LowM > limits.MaxLevelM)
        {
            throw InputException.InFile(
                Path,
                $"the levels of '{limits.Id}', mostly {band.LowM:0.##} to {band.HighM:0.##} m, lie outside its "
                    + $"limits of {limits.MinLevelM} to {limits.MaxLevelM} m. Name the unit in the header, "
                    + $"as in '{limits.Id} (cm)'.");
        }

        if (levels.DaysOfReadings < AdvisedDays)
        {
            _warn?.Invoke(
                $"{Path}: the band of '{limits.Id}' rests on {levels.DaysOfReadings:0} days; "
                    + $"a month or more is advised.");
        }

        return band;
    }
}
