namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// The settings that a scenario gives a valve's stem where it names none. A station's own default gains suit pumps and
/// pilots. A stem moves the pressure by 3 to 20 m for each percent, and hunts with them.
/// </summary>
internal static class StemDefaults
{
    /// <param name="values">A station's settings by name, as text.</param>
    /// <param name="startsFromModel">The valve starts at the model's opening, which is often very small.</param>
    public static void AddTo(Dictionary<string, string> values, bool startsFromModel)
    {
        bool Is(string name, string word) =>
            string.Equals(values.GetValueOrDefault(name)?.Trim(), word, StringComparison.OrdinalIgnoreCase);

        if (!Is("control.mode", "valve") || Is("valve.actuator", "pilot"))
        {
            return;
        }

        // An integral time that was chosen belongs with the gain that it was chosen for.
        bool hasGains = values.ContainsKey("discharge.kp") || values.ContainsKey("discharge.ti_s");
        if (!hasGains && !Is("valve.loop", "schedule"))
        {
            values["discharge.kp"] = "0.03";
            values["discharge.ti_s"] = "2";
        }

        if (startsFromModel)
        {
            values.TryAdd("valve.min_pct", "1");
        }
    }
}
