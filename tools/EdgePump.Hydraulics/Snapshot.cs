namespace EdgePump.Hydraulics;

/// <summary>Copies of a solver's changing values, to be put back at once.</summary>
internal sealed class Snapshot
{
    private readonly List<Action> _restorers = [];

    public void Keep(params ReadOnlySpan<Array> arrays)
    {
        foreach (Array array in arrays)
        {
            var copy = (Array)array.Clone();
            OnRestore(() => Array.Copy(copy, array, copy.Length));
        }
    }

    public void OnRestore(Action restore) => _restorers.Add(restore);

    public void Restore() => _restorers.ForEach(static restore => restore());
}
