namespace EdgePump.Simulation.Scenarios;

/// <summary>The curves along which a draw, burst or closure can grow from 0 to 1.</summary>
public enum OnsetShape
{
    /// <summary>Complete after <see cref="Onset.OverS"/>; at once when that is 0.</summary>
    Linear,

    /// <summary><c>1 - exp(-(t - at) / over)</c>.</summary>
    Exponential,

    /// <summary><c>1 / (1 + exp(-(t - at) / over))</c>: half grown at <see cref="Onset.AtS"/>.</summary>
    Logistic,
}
