using System.Globalization;
using System.Text.Json.Nodes;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>Events for a person to read. Without a zone, times are plain seconds.</summary>
internal sealed class EventText(Terminal terminal, BurstSite site, DateTimeZone? zone)
{
    private const int MostPipesListed = 12;

    public JsonObject WithTime(JsonObject json, PressureEvent happening)
    {
        if (zone is not null)
        {
            json.Insert(json.IndexOf("time_s"), "time", Time(happening.TimeS));
        }

        return json;
    }

    public void Write(IReadOnlyList<PressureEvent> bursts, IReadOnlyList<PressureEvent> others)
    {
        if (bursts.Count == 0)
        {
            bool isInDoubt = others.Any(other =>
                other.Kind is PressureEventKind.Burst or PressureEventKind.Unconfirmed);
            terminal.Line(isInDoubt ? "No burst could be located." : "No burst.");
        }

        foreach ((int index, PressureEvent burst) in bursts.Index())
        {
            terminal.Line($"Burst {index + 1} at {Time(burst.TimeS)}. {burst.Explanation}");
            WriteBurst(burst);
        }

        if (others.Count > 0)
        {
            terminal.Line("Other drops:");
            terminal.Table(["time", "kind", "sensors", "why"], others.Select(other => new[]
            {
                Time(other.TimeS), EventReport.KindName(other.Kind),
                    string.Join(' ', other.Arrivals.Select(each => each.Sensor)), other.Explanation,
            }));
        }
    }

    private void WriteBurst(PressureEvent burst)
    {
        if (burst.Pipes is { } pipes)
        {
            terminal.Line(
                $"  Best point  pipe {pipes.Best.Link}, {pipes.Best.OffsetM:0} m from its start "
                + $"node{Place(pipes.Best.Position, " at ")}");
            terminal.Line($"  90 % set    {pipes.CandidateLengthM:0} m in {pipes.Candidates.Count} of the pipes");
            LineIf(double.IsFinite(pipes.FlowM3h), $"  Flow        about {pipes.FlowM3h:0} m3/h");
            terminal.Line($"  Wave speed  {pipes.WaveSpeedFactor:0.00} times the assumed");
            LineIf(
                pipes.IgnoredSensors.Count > 0,
                $"  Ignored     the time at {string.Join(", ", pipes.IgnoredSensors)}");
            LineIf(burst.Region is not null,
                $"  Without the network: {burst.Region?.AreaKm2:0.000} km2{Place(burst.Region?.Best, " around ")}");
            terminal.Table(
                ["pipe", "chance_pct", "length_m", "search_from_m", "search_to_m"],
                pipes
                    .Candidates.Take(MostPipesListed)
                    .Select(pipe =>
                        new[]
                        {
                            pipe.Link, $"{100 * pipe.Probability:0.0}", $"{pipe.LengthM:0}", $"{pipe.FromM:0}",
                            $"{pipe.ToM:0}",
                        }));
            LineIf(pipes.Candidates.Count > MostPipesListed,
                $"  and {pipes.Candidates.Count - MostPipesListed} more; --json lists them all.");
        }
        else if (burst.Region is { } region)
        {
            terminal.Line($"  Best point  {Place(region.Best, "")}");
            terminal.Line($"  Region      {region.AreaKm2:0.000} km2");
            LineIf(
                region.DroppedPairs.Count > 0,
                $"  Dropped     {string.Join(", ", region.DroppedPairs.Select(pair => $"{pair.First}-{pair.Second}"))}"
            );
        }

        terminal.Table(
            ["sensor", "after_first_s", "drop_m"],
            burst.Arrivals.Select(arrival =>
                new[]
                {
                    arrival.Sensor,
                    $"{arrival.TimeS - burst.TimeS:0.000}",
                    double.IsNaN(arrival.DropM) ? "-" : $"{arrival.DropM:0.00}",
                }));
    }

    private void LineIf(bool condition, string text)
    {
        if (condition)
        {
            terminal.Line(text);
        }
    }

    private string Place(SitePoint? place, string lead) =>
        place is not { IsKnown: true } point ? ""
        : site.Projection?.ToDegrees(point) is var (latitude, longitude)
            ? $"{lead}lat {latitude:0.00000}, lon {longitude:0.00000}"
        : $"{lead}x {point.XM:0}, y {point.YM:0}";

    private string Time(double timeS) => zone is null
        ? $"{timeS:0.000} s"
        : TimeZones.At(timeS, zone).ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture);
}
