namespace EdgePump.Hydraulics;

/// <summary>
/// A list of items that can be found by id. As in EPANET, ids that differ in letter case are different ids. A look-up
/// ignores case all the same, where that leaves only one match.
/// </summary>
internal sealed class IdTable<T>(string noun)
    where T : class
{
    private readonly Dictionary<string, T> _exact = [];
    private Dictionary<string, T?>? _caseless;

    public List<T> Items { get; } = [];

    public void Add(string id, T item)
    {
        if (!_exact.TryAdd(id, item))
        {
            throw new ArgumentException($"There is already a {noun} {id}.", nameof(id));
        }

        Items.Add(item);
        _caseless = null;
    }

    public T? FindExactly(string id) => _exact.GetValueOrDefault(id);

    public T? Find(string id)
    {
        if (FindExactly(id) is { } item)
        {
            return item;
        }

        _caseless ??= IndexWithoutCase();
        return _caseless.GetValueOrDefault(id);
    }

    private Dictionary<string, T?> IndexWithoutCase()
    {
        var caseless = new Dictionary<string, T?>(StringComparer.OrdinalIgnoreCase);
        foreach ((string id, T item) in _exact)
        {
            // Null marks an id that several items share.
            caseless[id] = caseless.ContainsKey(id) ? null : item;
        }

        return caseless;
    }
}
