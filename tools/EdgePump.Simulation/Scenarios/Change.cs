namespace EdgePump.Simulation.Scenarios;

/// <summary>Changes something in a running simulation, and returns the action that undoes the change.</summary>
internal delegate Action Change<in TTarget>(TTarget target);

/// <summary>Builds the changes that a scenario's events make.</summary>
internal static class Change
{
    /// <summary>Gives a property a value. Undoing it restores the value that the property had then.</summary>
    public static Change<TTarget> Set<TTarget, TValue>(
        TValue value, Func<TTarget, TValue> get, Action<TTarget, TValue> set)
    {
        return target =>
        {
            TValue before = get(target);
            set(target, value);
            return () => set(target, before);
        };
    }

    /// <summary>Makes several changes as one. They are made, and undone, in the order given.</summary>
    public static Change<TTarget> All<TTarget>(params IReadOnlyList<Change<TTarget>> changes)
    {
        return target =>
        {
            List<Action> undos = [.. changes.Select(change => change(target))];
            return () => undos.ForEach(undo => undo());
        };
    }
}
