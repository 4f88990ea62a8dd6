namespace EdgePump.Planning;

/// <summary>
/// No plan keeps every rule. Without any one of <see cref="Rules"/>, the others could be kept until <see cref="ByS"/>.
/// </summary>
public sealed class NoPlanException(string message, IReadOnlyList<string> rules, long byS) : Exception(message)
{
    public IReadOnlyList<string> Rules { get; } = rules;

    /// <summary>The earliest time, in Unix seconds, by which one of them must give way.</summary>
    public long ByS { get; } = byS;
}
