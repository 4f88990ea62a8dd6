namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>Queries and assertions on the alarm events that a run's first station reported.</summary>
internal static class AlarmAssertions
{
    public static List<HeardEvent> Changes(this RecordedRun trial, string alarm, bool toActive) =>
        trial.Events("alarm").FindAll(heard => heard.Json.GetProperty("alarm").GetString() == alarm
            && heard.Json.GetProperty("active").GetBoolean() == toActive);

    /// <summary>Asserts that the alarm first came between these times, and returns its cause.</summary>
    public static string Raises(this RecordedRun trial, string alarm, double fromS, double toS)
    {
        Assert.Contains(alarm, trial.AlarmsRaised());
        HeardEvent first = trial.Changes(alarm, toActive: true)[0];
        Assert.InRange(first.TimeS, fromS, toS);
        return first.Json.GetProperty("cause").GetString();
    }

    /// <summary>Asserts that the alarm cleared once, between these times.</summary>
    public static void Clears(this RecordedRun trial, string alarm, double fromS, double toS) =>
        Assert.InRange(Assert.Single(trial.Changes(alarm, toActive: false)).TimeS, fromS, toS);

    public static List<string> SensorsBlamed(this RecordedRun trial) =>
        trial.AlarmsRaised().FindAll(alarm => alarm.EndsWith("_sensor", StringComparison.Ordinal));

    /// <summary>Asserts that this sensor was named in time, only once, and that no other was.</summary>
    public static void Blames(this RecordedRun trial, string sensor, double fromS, double toS)
    {
        Assert.Equal([$"{sensor}_sensor"], trial.SensorsBlamed());
        trial.Raises($"{sensor}_sensor", fromS, toS);
    }
}
