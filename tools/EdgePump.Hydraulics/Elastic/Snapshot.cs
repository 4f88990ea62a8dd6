namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// A saved state of the elastic solver. Each part of the solver registers the arrays and values that it changes, and
/// <see cref="Restore"/> puts them all back without allocating.
/// </summary>
internal sealed class Snapshot
{
    private readonly List<Action> _restorers = [];

    /// <summary>Copies the arrays now, and copies them back into the same arrays at each restore.</summary>
    public void Keep(params ReadOnlySpan<Array> arrays)
    {
        foreach (Array array in arrays)
        {
            var copy = (Array)array.Clone();
            OnRestore(() => Array.Copy(copy, array, copy.Length));
        }
    }

    /// <summary>Registers how to put back a value that is not in an array.</summary>
    public void OnRestore(Action restore) => _restorers.Add(restore);

    public void Restore() => _restorers.ForEach(static restore => restore());
}
