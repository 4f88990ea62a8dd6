namespace EdgePump.Planning;

/// <summary>Thrown when no plan can keep all of a water system's rules. It names the rules that conflict.</summary>
public sealed class NoPlanException(string message, IReadOnlyList<string> rules, long byS) : Exception(message)
{
    /// <summary>
    /// Descriptions of rules that cannot all hold until <see cref="ByS"/>. Without any one of them, the others could.
    /// </summary>
    public IReadOnlyList<string> Rules { get; } = rules;

    /// <summary>The earliest time, in Unix seconds, by which one of the rules must be broken.</summary>
    public long ByS { get; } = byS;
}
