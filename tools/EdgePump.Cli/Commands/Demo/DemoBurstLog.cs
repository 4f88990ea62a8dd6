using System.Collections.Concurrent;
using EdgePump.Bursts;
using EdgePump.Companion.Dashboard;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>Remembers when and where the demo burst its pipes, and matches located bursts to them by time.</summary>
internal sealed class DemoBurstLog : IDemoBursts
{
    // A station's clock may be behind, so that it seems to feel the wave before the burst.
    private const long ClockErrorMs = 500;
    private const long LongestTravelMs = 30_000;

    // The newest comes first.
    private readonly ConcurrentStack<(long TMs, SitePoint Place)> _bursts = new();

    public void Add(long tMs, SitePoint place) => _bursts.Push((tMs, place));

    public SitePoint? TruePlaceOf(long firstArrivalTMs) => _bursts
        .Where(burst => firstArrivalTMs - burst.TMs is >= -ClockErrorMs and <= LongestTravelMs)
        .Select(burst => (SitePoint?)burst.Place)
        .FirstOrDefault();
}
