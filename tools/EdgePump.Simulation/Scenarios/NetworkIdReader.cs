using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Reads the ids of nodes and links from a scenario file, and checks that the network has each as an element of the
/// expected type. An id may be written as a bare number, since most ids in .inp files are numbers.
/// </summary>
/// <param name="network">Null for a scenario without one, in which any id is refused.</param>
internal sealed class NetworkIdReader(PipeNetwork? network)
{
    /// <summary>The id under a key, or null if the key is absent.</summary>
    public string? Node<T>(TomlSection table, string key)
        where T : Node
    {
        return table.Find(key) is { } value ? Expect<T>(value, NetworkFor(value).FindNode(value.ToString())).Id : null;
    }

    /// <summary>The id under a key, or null if the key is absent.</summary>
    public string? Link<T>(TomlSection table, string key)
        where T : Link
    {
        return table.Find(key) is { } value ? Link<T>(value) : null;
    }

    public string Link<T>(TomlValue value)
        where T : Link
    {
        return Expect<T>(value, NetworkFor(value).FindLink(value.ToString())).Id;
    }

    /// <summary>The length of a pipe whose id has been read here.</summary>
    public double LengthM(string pipeId) => ((Pipe)network!.FindLink(pipeId)!).LengthM;

    private static T Expect<T>(TomlValue value, object? found)
        where T : class
    {
        string expected = typeof(T).Name.ToLowerInvariant();
        return found switch
        {
            T element => element,
            null => throw value.Error($"names '{value}', and the network has no {expected} of that id."),
            _ => throw value.Error($"names {found}, and needs a {expected}."),
        };
    }

    private PipeNetwork NetworkFor(TomlValue value) =>
        network ?? throw value.Error("names a place, which needs a [network] with its 'file'.");
}
