using System.Text.Json.Serialization;
using EdgePump.Cli.Output;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The result of <c>network estimate</c>: how well the filter predicted each sensor, which demands the sensors cannot
/// observe, and where one more sensor would reduce the uncertainty most.
/// </summary>
internal sealed class EstimateReport(FilterRun run, string[] files) : ICommandReport
{
    private const int CandidatesListed = 3;
    private const int MaxNamesListed = 8;

    // A sensor gets a warning if more than one in this many of its readings are outliers.
    private const int ReadingsPerOutlier = 5;

    private readonly PipeNetwork _network = run.Filter.Network;

    private IEnumerable<SensorSummary> Sensors => run.Records.Select(Summarise);

    public string[] Warnings()
    {
        var suspects = Sensors.Where(sensor => sensor.Outliers > sensor.Readings / ReadingsPerOutlier);
        return [.. suspects.Select(OutlierWarning)];
    }

    public object ToJson() => new
    {
        Steps = run.StepCount,
        Zones = run.Filter.ZoneCount,
        SolveMs = Math.Round(run.SolveMs, 3),
        Sensors,
        Confused = run.Advice.IndistinguishableGroups(),
        Unseen = run.Advice.Unobservable,
        NextMeters = BestCandidates(Quantity.Flow),
        NextGauges = BestCandidates(Quantity.Head),
        Files = files,
        Warnings = _network.ReadWarnings.Concat(Warnings()),
    };

    public void Print(Terminal terminal)
    {
        terminal.Line(
            $"Estimated {Cell.Count(run.StepCount, "step")} with {Cell.Count(run.Filter.ZoneCount, "demand zone")}, "
            + $"in {Cell.Of(run.SolveMs, 0)} ms.");
        terminal.Table(
            ["Sensor", "Readings", "Outliers", "RMS prediction error (second half)"], Sensors.Select(SensorRow));
        PrintUnobservable(terminal);
        terminal.Table(
            ["One more sensor", "Head variance falls by (%)", "Demand variance falls by (%)"],
            [
                .. BestCandidates(Quantity.Flow).Select(candidate => CandidateRow("meter in", candidate)),
                .. BestCandidates(Quantity.Head).Select(candidate => CandidateRow("gauge at", candidate)),
            ]);
        terminal.Line($"Written: {string.Join(", ", files)}");
    }

    private void PrintUnobservable(Terminal terminal)
    {
        foreach (IReadOnlyList<string> group in run.Advice.IndistinguishableGroups())
        {
            terminal.Line($"The sensors cannot tell apart: {ShortList(group)}.");
        }

        if (run.Advice.Unobservable is { Count: > 0 } unobserved)
        {
            terminal.Line($"No sensor responds to: {ShortList(unobserved)}.");
        }
    }

    private SensorSummary Summarise(SensorRecord record)
    {
        bool isHead = record.Sensor.Quantity == Quantity.Head;
        return new SensorSummary(
            Kind: isHead ? "head" : "flow",
            Id: record.Sensor.IdIn(_network),
            Readings: record.Readings,
            Outliers: record.Outliers,
            RmsErrorM: isHead ? Math.Round(record.RmsError, 4) : null,
            RmsErrorM3h: isHead ? null : Math.Round(NetworkInput.SecondsPerHour * record.RmsError, 4));
    }

    private IEnumerable<Candidate> BestCandidates(Quantity quantity) =>
        run.Advice.Best(quantity, CandidatesListed).Select(gain => new Candidate(
            gain.Sensor.IdIn(_network), Math.Round(gain.HeadGainPct, 1), Math.Round(gain.DemandGainPct, 1)));

    private static string OutlierWarning(SensorSummary sensor) =>
        $"{sensor.Outliers} of {sensor.Readings} readings of the {sensor.Kind} at {sensor.Id} were outliers. "
        + "Check the sensor, its unit and the model there.";

    private static string[] SensorRow(SensorSummary sensor)
    {
        // NaN, for a sensor with too few readings, matches neither pattern.
        string error = sensor switch
        {
            { RmsErrorM: >= 0 } => $"{Cell.UpTo(sensor.RmsErrorM)} m",
            { RmsErrorM3h: >= 0 } => $"{Cell.UpTo(sensor.RmsErrorM3h)} m3/h",
            _ => Cell.Missing,
        };
        return [$"{sensor.Kind} {sensor.Id}", $"{sensor.Readings}", $"{sensor.Outliers}", error];
    }

    private static string[] CandidateRow(string kind, Candidate candidate) =>
        [$"{kind} {candidate.Id}", Cell.Of(candidate.HeadGainPct, 0), Cell.Of(candidate.DemandGainPct, 0)];

    private static string ShortList(IReadOnlyList<string> names)
    {
        string listed = string.Join(", ", names.Take(MaxNamesListed));
        return names.Count > MaxNamesListed ? $"{listed} and {names.Count - MaxNamesListed} more" : listed;
    }

    /// <summary>How well one sensor was predicted. The property names are JSON keys.</summary>
    private sealed record SensorSummary(
        string Kind,
        string Id,
        int Readings,
        [property: JsonPropertyName("wild")] int Outliers,
        double? RmsErrorM,
        double? RmsErrorM3h);

    /// <summary>A place for another sensor, and by how much it would reduce the variances. Also JSON.</summary>
    private sealed record Candidate(string Id, double HeadGainPct, double DemandGainPct);
}
