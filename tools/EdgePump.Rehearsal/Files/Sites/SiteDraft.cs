using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>A site file in the making, and the design that its sections are derived from.</summary>
internal sealed class SiteDraft(Scenario design, string folder)
{
    private const double NoFlowM3h = 0.1;

    private readonly List<string> _notes = [];

    public Scenario Design => design;

    public PipeNetwork Network { get; } =
        design.Network?.Model ?? throw new ArgumentException("A design needs a network.", nameof(design));

    public IReadOnlyList<PlacedStation> Stations { get; } =
        [.. design.Stations.Select(station => new PlacedStation(design, station))];

    public bool HasWeekend { get; } = ModelWeek.HasWeekend(design.Network.Model);

    /// <summary>The day of the plant's model. Unlike in the designer's, low pressures cut its demands.</summary>
    public ModelDay Day => field ??= new ModelDay(Network);

    /// <summary>The links that the model's controls and rules act on.</summary>
    public IReadOnlySet<Link> OperatedLinks => field ??= Network.OperatedLinks.ToHashSet();

    public EditableTable Root { get; } = [];

    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Writes a file, by the name that the site file gives it.</summary>
    public void WriteFile(string name, string text)
    {
        string path = Path.Combine(folder, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        OutputFile.WriteText(path, writer => writer.Write(text));
    }

    /// <summary>Whether a station's meter can read its flow all day. A meter cannot read backwards.</summary>
    public bool HasUsableMeter(PlacedStation station) =>
        station.MeteredLinks.Count > 0
        && Day.States.All(state => station.MeteredLinks.Sum(state.FlowM3h) > -NoFlowM3h);

    /// <summary>Whether a link is shut all day, and neither the model nor a station ever operates it.</summary>
    public bool StaysShut(Link link) =>
        link.InitialStatus == LinkStatus.Closed
        && !OperatedLinks.Contains(link)
        && !Stations.Any(station => station.Valve == link || station.Pumps.Contains(link));

    /// <summary>The station that measures a tank's level itself, if any does.</summary>
    public PlacedStation? GaugeOf(Tank tank) => Stations.FirstOrDefault(station => station.GaugedTank == tank);

    /// <summary>Tells the user what was left out, both at the top of the file and in the command's output.</summary>
    public void Note(string sentence)
    {
        _notes.Add(sentence);
        Root.Comment += $"\nNote: {sentence}";
    }
}
