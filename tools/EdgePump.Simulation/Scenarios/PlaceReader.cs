using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Reads ids of nodes and links, and refuses one that the network lacks, at its line.</summary>
internal sealed class PlaceReader(PipeNetwork? network)
{
    public string? Node<T>(TomlSection table, string key)
        where T : Node =>
        table.Find(key) is { } value ? Find<T>(value, Model(value).FindNode(value.ToString())).Id : null;

    public string? Link<T>(TomlSection table, string key)
        where T : Link => table.Find(key) is { } value ? Link<T>(value) : null;

    // A bare number serves too: most ids in .inp files are numbers.
    public string Link<T>(TomlValue value)
        where T : Link => Find<T>(value, Model(value).FindLink(value.ToString())).Id;

    public double LengthM(string pipe) => ((Pipe)network!.FindLink(pipe)!).LengthM;

    private static T Find<T>(TomlValue value, object? found)
        where T : class => found as T ?? throw value.Error(found is null
            ? $"names '{value}', and the network has no {typeof(T).Name.ToLowerInvariant()} of that id."
            : $"names {found}, and needs a {typeof(T).Name.ToLowerInvariant()}.");

    private PipeNetwork Model(TomlValue value) =>
        network ?? throw value.Error("names a place, which needs a [network] with its 'file'.");
}
