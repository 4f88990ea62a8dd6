using EdgePump.Simulation.Studies;

namespace EdgePump.Rehearsal.Design;

/// <summary>How a station's gains did at the lowest and at the highest demand of the model's day.</summary>
internal sealed record GainResult(GainTrial Night, GainTrial Peak)
{
    /// <summary>Why the gains are not safe, or null.</summary>
    public string? Objection => (Night.Objection, Peak.Objection) switch
    {
        ({ } atNight, _) => $"at night {atNight}",
        (_, { } atPeak) => $"at the peak {atPeak}",
        _ => null,
    };

    /// <summary>The outcome as a sentence.</summary>
    public override string ToString()
    {
        if (Objection is { } objection)
        {
            return $"No steady gains were found: {objection}.";
        }

        double swingM = Math.Max(Night.LateSwingM, Peak.LateSwingM);
        string passed = $"After a pulse at night and at the peak, its pressure swings by {swingM:0.00} m at most";
        return (Night.WasInControl, Peak.WasInControl) switch
        {
            (true, true) => $"{passed}.",
            (false, false) => "Its output was at a limit at night and at the peak, so its gains are untried.",
            (false, true) => $"{passed}, but at night its output was at a limit.",
            (true, false) => $"{passed}, but at the peak its output was at a limit.",
        };
    }
}
