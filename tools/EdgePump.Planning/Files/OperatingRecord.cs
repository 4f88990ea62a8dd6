using EdgePump.Common;
using EdgePump.Planning.Systems;
using EdgePump.Tables;

namespace EdgePump.Planning.Files;

/// <summary>
/// The log of how the operators have run a water system. It is read from a table with a time column, and a column for
/// each logged reservoir level, flow and zone demand, headed by that part's id. Plans take their level bands from it,
/// and are scored against it.
/// </summary>
public sealed class OperatingRecord
{
    /// <summary>The quantiles of a shorter record vary too much from one period to the next.</summary>
    private const int RecommendedDays = 28;

    private readonly WaterSystem _system;
    private readonly Dictionary<string, Timeline> _columnsById;
    private readonly Action<string>? _warn;

    private OperatingRecord(
        string path,
        WaterSystem system,
        Dictionary<string, Timeline> columnsById,
        double firstS,
        double lastS,
        Action<string>? warn)
    {
        Path = path;
        FirstS = firstS;
        LastS = lastS;
        _system = system;
        _columnsById = columnsById;
        _warn = warn;
    }

    public string Path { get; }

    /// <summary>When the record begins, in Unix seconds.</summary>
    public double FirstS { get; }

    /// <summary>When the record ends, in Unix seconds.</summary>
    public double LastS { get; }

    /// <summary>Reads the table. A missing column is reported only when it is needed.</summary>
    public static OperatingRecord Read(string path, WaterSystem system, TableReadOptions options)
    {
        TimeSeriesTable table = TimeSeriesTable.Read(path, options, needsCalendar: true);
        var columnsById = new Dictionary<string, Timeline>();
        void ReadColumns(IEnumerable<string> ids, Func<TableColumn, double[]> readValues)
        {
            foreach (string id in ids)
            {
                if (table.Table.Find(id) is { } column && column != table.TimeColumn)
                {
                    columnsById[id] = new Timeline(table.TimesS, readValues(column));
                }
            }
        }

        ReadColumns(system.Reservoirs.Select(reservoir => reservoir.Id), table.PressuresM);
        ReadColumns(system.Flows.Select(flow => flow.Id), table.FlowsM3h);
        ReadColumns(system.Zones.Select(zone => zone.Id), table.FlowsM3h);
        return new OperatingRecord(path, system, columnsById, table.TimesS[0], table.TimesS[^1], options.Warn);
    }

    /// <summary>The part of the record from one Unix time until before another.</summary>
    public OperatingRecord Between(double fromS, double untilS)
    {
        Dictionary<string, Timeline> columnsById =
            _columnsById.ToDictionary(column => column.Key, column => column.Value.Between(fromS, untilS));
        return new OperatingRecord(Path, _system, columnsById, fromS, untilS, _warn);
    }

    /// <summary>A reservoir's logged levels in m.</summary>
    /// <exception cref="InputException">There are none.</exception>
    public Timeline Level(int reservoir)
    {
        string id = _system.Reservoirs[reservoir].Id;
        return _columnsById.GetValueOrDefault(id) is { Values.Count: > 0 } levels
            ? levels
            : throw InputException.InFile(Path, $"there is no column '{id}' with that reservoir's levels.");
    }

    /// <summary>A flow's logged values in m3/h, or null if it was not logged.</summary>
    public Timeline? Flow(int flow) => _columnsById.GetValueOrDefault(_system.Flows[flow].Id);

    /// <summary>
    /// A zone's mean demand in each step, or NaN in a gap. It is the zone's own column, or else the sum of its inflows.
    /// </summary>
    /// <exception cref="InputException">Neither was logged.</exception>
    public double[] DemandsM3h(int zone, Horizon horizon)
    {
        Timeline[] parts = DemandColumns(zone);
        double MeanM3h(int step) => parts.Sum(part => part.SmoothMean(horizon.TimeS(step), horizon.TimeS(step + 1)));
        return [.. Enumerable.Range(0, horizon.StepCount).Select(MeanM3h)];
    }

    /// <summary>The band between the setting's lower and upper quantiles of a reservoir's logged levels.</summary>
    /// <exception cref="InputException">
    /// The band is outside the reservoir's limits, which suggests a wrong unit.
    /// </exception>
    public LevelBand Band(int reservoir, PlanSetting setting)
    {
        Timeline levels = Level(reservoir);
        (string id, _, double minM, double maxM) = _system.Reservoirs[reservoir];
        var band = new LevelBand(levels.Quantile(setting.LowerQuantile), levels.Quantile(setting.UpperQuantile));
        if (band.HighM < minM || band.LowM > maxM)
        {
            throw InputException.InFile(
                Path,
                $"the levels of '{id}', mostly {band.LowM:0.##} to {band.HighM:0.##} m, lie outside its limits of "
                    + $"{minM} to {maxM} m. Name the unit in the header, as in '{id} (cm)'.");
        }

        if (levels.DaysOfReadings < RecommendedDays)
        {
            _warn?.Invoke(
                $"{Path}: the band of '{id}' rests on {levels.DaysOfReadings:0} days; a month or more is advised.");
        }

        return band;
    }

    private Timeline[] DemandColumns(int zone)
    {
        string id = _system.Zones[zone].Id;
        if (_columnsById.TryGetValue(id, out Timeline? own))
        {
            return [own];
        }

        Timeline RequiredFlow(int flow) =>
            Flow(flow)
            ?? throw InputException.InFile(
                Path,
                $"there is no column '{id}' with that zone's demand, "
                    + $"nor one for '{_system.Flows[flow].Id}', which feeds it.");
        return [.. _system.FlowsWhere(flow => flow.ToZone == zone).Select(RequiredFlow)];
    }
}
