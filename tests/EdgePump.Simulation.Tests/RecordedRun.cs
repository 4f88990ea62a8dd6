namespace EdgePump.Simulation.Tests;

/// <summary>A simulator with a recorded trace, and assertions on the trace and events of its first station.</summary>
internal sealed class RecordedRun
{
    private readonly List<TraceRow> _rows;

    public RecordedRun(Scenario scenario, double periodS = 1)
    {
        Simulator = new Simulator(scenario);
        _rows = TraceRow.Record(Simulator, periodS);
    }

    public Simulator Simulator { get; }

    public SimulatedStation Main => Simulator.Stations[0];

    public IEnumerable<TraceRow> Rows => _rows.Where(row => row.Station == Main.Id);

    public static RecordedRun Run(string sample) => Run(Samples.Read(sample));

    public static RecordedRun Run(Scenario scenario) => new RecordedRun(scenario).Until(scenario.DurationS);

    public RecordedRun Until(double timeS)
    {
        Simulator.RunUntil(timeS);
        return this;
    }

    public TraceRow At(double timeS) => Rows.First(row => row.TimeS >= timeS);

    public List<TraceRow> Between(double fromS, double toS)
    {
        List<TraceRow> rows = [.. Rows.Where(row => row.TimeS >= fromS && row.TimeS <= toS)];
        Assert.NotEmpty(rows);
        return rows;
    }

    /// <summary>Asserts that a value stays within these bounds between these times.</summary>
    public void Stays(double fromS, double toS, Func<TraceRow, double> value, double low, double high)
    {
        List<TraceRow> rows = Between(fromS, toS);
        foreach (TraceRow row in (TraceRow[])[rows.MinBy(value), rows.MaxBy(value)])
        {
            Assert.True(value(row) >= low && value(row) <= high, $"{value(row)} is outside {low} to {high} in {row}");
        }
    }

    public void HoldsEnd(double fromS, double toS, double endM, double withinM) =>
        Stays(fromS, toS, row => row.EndM, endM - withinM, endM + withinM);

    public void RunsPumps(double fromS, double toS, int pumps) => Stays(fromS, toS, row => row.Pumps, pumps, pumps);

    /// <summary>The largest change from one row to the next.</summary>
    public double LargestMove(double fromS, double toS, Func<TraceRow, double> value)
    {
        List<TraceRow> rows = Between(fromS, toS);
        return rows.Zip(rows.Skip(1), (before, after) => Math.Abs(value(after) - value(before))).Max();
    }

    /// <summary>The times at which the number of running pumps rose.</summary>
    public List<double> StartTimes() =>
        [
            .. Rows.Zip(Rows.Skip(1))
                .Where(pair => pair.Second.Pumps > pair.First.Pumps)
                .Select(pair => pair.Second.TimeS),
        ];

    public List<HeardEvent> Events(string kind) =>
        [
            .. Simulator.Scada.Events.Where(heard =>
                heard.Station == Main.Id && heard.Kind == kind && heard.TimeS >= 0),
        ];

    public List<string> AlarmsRaised() =>
        [.. Events("alarm").Where(heard => heard.Json.GetProperty("active").GetBoolean())
            .Select(heard => heard.Json.GetProperty("alarm").GetString())];

    public List<bool> Answers() => [.. Simulator.Scada.Answers.Select(answer => answer.IsOk)];
}
