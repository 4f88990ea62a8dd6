using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// The trace that <c>edgepump simulate</c> writes, which has a row for each station at each time. A sensor is named as
/// in a site file, <c>STATION/end</c> or <c>STATION/discharge</c>. A station's id alone means its end pressure or, if
/// it has none, its discharge pressure.
/// </summary>
internal sealed class SimulatorTrace
{
    private const string End = "end";
    private const string Discharge = "discharge";

    private readonly ILookup<string, int> _rowsByStation;
    private readonly double[] _timesS;
    private readonly double[] _endM;
    private readonly double[] _dischargeM;
    private readonly double[]? _runningPumps;

    private SimulatorTrace(UserTable table)
    {
        TimeValues times = table.Column("time").Times();
        _timesS = times.Seconds;
        HasTimestamps = times.AreTimestamps;
        TableColumn stationColumn = table.Column("station");
        string[] stations = stationColumn.RequiredTexts();
        _rowsByStation = Enumerable.Range(0, table.RowCount)
            .OrderBy(row => _timesS[row])
            .ToLookup(row => stations[row], StringComparer.Ordinal);
        _endM = table.Column(End).Metres();
        _dischargeM = table.Column(Discharge).Metres();
        _runningPumps = table.Find("pumps")?.Numbers();
        foreach ((int earlier, int row) in _rowsByStation.SelectMany(rows => rows.Zip(rows.Skip(1))))
        {
            if (_timesS[row] == _timesS[earlier])
            {
                throw stationColumn.Error(row, $"has a row for this time already, at line {table.Line(earlier)}.");
            }
        }
    }

    public bool HasTimestamps { get; }

    public IEnumerable<string> Stations => _rowsByStation.Select(rows => rows.Key);

    /// <summary>Null if the table is of another kind.</summary>
    public static SimulatorTrace? Of(UserTable table)
    {
        bool Has(string name) => table.Columns.Any(column => column.Is(name));

        return Has("station") && Has(End) && Has(Discharge) ? new SimulatorTrace(table) : null;
    }

    /// <summary>A sensor's readings in the order of time. There are none if the trace lacks it.</summary>
    public (double TimeS, double PressureM)[] Readings(string sensor)
    {
        (double, double)[] Read(string station, double[] pressuresM) =>
        [
            .. _rowsByStation[station]
                .Where(row => double.IsFinite(pressuresM[row]))
                .Select(row => (_timesS[row], pressuresM[row])),
        ];

        return sensor.Split('/', 2) switch
        {
            [var station, End] => Read(station, _endM),
            [var station, Discharge] => Read(station, _dischargeM),
            _ => Read(sensor, _endM) is [_, ..] atEnd ? atEnd : Read(sensor, _dischargeM),
        };
    }

    /// <summary>Each start and stop of a pump, at the first sensor of its station.</summary>
    public IEnumerable<StationAction> Actions(IEnumerable<Sensor> sensors)
    {
        if (_runningPumps is not { } pumps)
        {
            yield break;
        }

        foreach (IGrouping<string, Sensor> station in sensors.GroupBy(sensor => sensor.Id.Split('/')[0]))
        {
            IEnumerable<int> rows = _rowsByStation[station.Key].Where(row => double.IsFinite(pumps[row]));
            foreach ((int earlier, int row) in rows.Zip(rows.Skip(1)))
            {
                if (pumps[row] != pumps[earlier])
                {
                    string kind = pumps[row] > pumps[earlier] ? "pump_start" : "pump_stop";
                    yield return new StationAction(station.First().Id, _timesS[row], kind);
                }
            }
        }
    }
}
