using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>A site file in the making, and the design that its sections are derived from.</summary>
internal sealed class SiteDraft(Scenario design, string folder)
{
    private readonly List<string> _notes = [];

    public Scenario Design => design;

    public PipeNetwork Network { get; } =
        design.Network?.Model ?? throw new ArgumentException("A design needs a network.", nameof(design));

    public IReadOnlyList<PlacedStation> Stations { get; } =
        [.. design.Stations.Select(station => new PlacedStation(design, station))];

    /// <summary>Where the site file and the files that it names go.</summary>
    public string Folder => folder;

    public EditableTable Root { get; } = [];

    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Tells the user what was left out, both at the top of the file and in the command's output.</summary>
    public void Note(string sentence)
    {
        _notes.Add(sentence);
        Root.Comment += $"\nNote: {sentence}";
    }
}
