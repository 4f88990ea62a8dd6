namespace EdgePump.Client.Tests;

/// <summary>
/// What a station sends about a step test that starts at an uptime of 100 s. The input steps by 5 % after 30 s, and
/// the plant has a gain of 0.8, a dead time of 4 s and a time constant of 12 s.
/// </summary>
internal static class StepTestMessages
{
    public const int LengthS = 130;

    private const int StartS = 100;

    public static StationConfig Config(string mode)
    {
        Dictionary<string, object> values = new()
        {
            ["control.mode"] = mode,
            ["valve.loop"] = "cascade",
            ["control.span_m"] = 80,
            ["end.period_s"] = 5,
            ["discharge.period_s"] = 1,
        };
        return StationConfig.TryParse(Json.Bytes(new { Revision = 3, Values = values }));
    }

    public static Telemetry Idle(int timeS) => new() { Boot = 1, UptimeMs = (StartS + timeS) * 1000 };

    public static Telemetry Testing(int timeS)
    {
        double outputPct = 40 + (4 * (1 - Math.Exp(Math.Min(0, 34.5 - timeS) / 12)));
        StepTestSample test = timeS <= 30 ? new("baseline", 60, outputPct) : new("step", 65, outputPct);
        return Idle(timeS) with { Test = test, EndM = outputPct * 0.8, DischargeM = 50 };
    }

    public static IEnumerable<Telemetry> Readings(int fromS, int toS) =>
        Enumerable.Range(fromS, toS - fromS).Select(Testing);

    public static StationEvent Report(int timeS, string phase)
    {
        var report = new
        {
            Boot = 1,
            Seq = 7,
            UptimeMs = (StartS + timeS) * 1000,
            Kind = "step_test",
            Phase = phase,
            Cause = "a sensor was lost",
        };
        return StationEvent.TryParse("north", Json.Bytes(report));
    }
}
