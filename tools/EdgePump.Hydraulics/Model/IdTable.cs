namespace EdgePump.Hydraulics;

/// <summary>
/// Items by id. As in EPANET, ids that differ in letter case are different; a look-up forgives it where it can.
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

    public T? Find(string id) => FindExactly(id) ?? (_caseless ??= IndexWithoutCase()).GetValueOrDefault(id);

    private Dictionary<string, T?> IndexWithoutCase()
    {
        var caseless = new Dictionary<string, T?>(StringComparer.OrdinalIgnoreCase);
        foreach ((string id, T item) in _exact)
        {
            caseless[id] = caseless.ContainsKey(id) ? null : item;
        }

        return caseless;
    }
}
