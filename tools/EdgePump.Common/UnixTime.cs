namespace EdgePump.Common;

/// <summary>Times as they are sent and stored: whole numbers since 1970-01-01 UTC.</summary>
public static class UnixTime
{
    private const long Year3000Ms = 32_503_680_000_000;

    public static long NowMs(this TimeProvider time) => time.GetUtcNow().ToUnixTimeMilliseconds();

    public static long NowUs(this TimeProvider time) =>
        (time.GetUtcNow() - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Whether a time from outside can be turned into a date, and calculated with.</summary>
    public static bool IsPlausible(long tMs) => tMs is >= 0 and < Year3000Ms;
}
