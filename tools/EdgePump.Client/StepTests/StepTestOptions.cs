namespace EdgePump.Client;

/// <summary>
/// What a station is asked to do in a step test. It opens one control loop, holds the loop's output still, steps it,
/// holds it again, and returns to control. The station checks each value against its own limits.
/// </summary>
public sealed record StepTestOptions
{
    /// <summary>The name of the station's command, and the kind of its events about a test.</summary>
    public const string CommandName = "step_test";

    /// <summary><c>end</c> or <c>discharge</c>; null for <see cref="TunedLoop.DefaultName"/>.</summary>
    public string? Loop { get; init; }

    /// <summary>The size of the step: 1 to 15 % of the output's span, up or down.</summary>
    public double StepPct { get; init; } = 6;

    /// <summary>How long the output is held still before the step.</summary>
    public double BaselineS { get; init; } = 30;

    /// <summary>How long the step is held.</summary>
    public double DurationS { get; init; } = 300;

    /// <summary>The station aborts the test if the discharge or the far end moves by more than this.</summary>
    public double MaxDeviationM { get; init; } = 10;

    /// <summary>How long the loop is open.</summary>
    public double LengthS => DurationS + BaselineS;

    /// <summary>Returns the keys of the station's command. A loop that is null is left to the station.</summary>
    public IReadOnlyDictionary<string, object> ToArguments()
    {
        Dictionary<string, object> arguments = new()
        {
            ["step_pct"] = StepPct,
            ["duration_s"] = DurationS,
            ["baseline_s"] = BaselineS,
            ["max_deviation_m"] = MaxDeviationM,
        };
        if (Loop is not null)
        {
            arguments["loop"] = Loop;
        }

        return arguments;
    }
}
