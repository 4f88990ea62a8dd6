using System.Collections.Immutable;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Everything that decides a simulation: the plant, the stations, the demand and what happens when. It is read by <see
/// cref="ScenarioFile"/> or built in code. It is immutable, so variants are made with <c>with</c> and may run side by
/// side.
/// </summary>
public sealed record Scenario
{
    /// <summary>What error messages call it: its file's path, if it has one.</summary>
    public string Name { get; init; } = "scenario";

    public string Description { get; init; } = "";

    /// <summary>The text that it was read from; empty for one that was built in code.</summary>
    internal string Toml { get; init; } = "";

    /// <summary>The site's id in the stations' topics.</summary>
    public string Site { get; init; } = "sim";

    /// <summary>Decides all noise, message loss and clock drift.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The true time at 0 s.</summary>
    public DateTimeOffset Start { get; init; } = new(2027, 1, 4, 0, 0, 0, TimeSpan.Zero);

    /// <summary>The time from 0 s to the end.</summary>
    public double DurationS { get; init; } = 600;

    /// <summary>The stations start this long before 0 s, and settle on the demand of 0 s.</summary>
    public double RunInS { get; init; }

    public PlantKind Plant { get; init; }

    /// <summary>The plant's time step; null for the default of its kind.</summary>
    public double? StepS { get; init; }

    /// <summary>The constants of the lumped plant.</summary>
    public LumpedSpec Lumped { get; init; } = new();

    /// <summary>The pipes of the other plants.</summary>
    public NetworkSpec? Network { get; init; }

    public DemandSpec Demand { get; init; } = new();

    /// <summary>The link of each station that has none of its own.</summary>
    public LinkQuality Link { get; init; } = new();

    /// <summary>Whether time requests are answered and events acknowledged from the start.</summary>
    public bool HasCompanion { get; init; } = true;

    public ImmutableList<StationSpec> Stations { get; init; } = [];

    /// <summary>Settings for every station. A station's own take precedence.</summary>
    public SettingsLayer Settings { get; init; } = new();

    /// <summary>Settings for every station, which take precedence over a station's own.</summary>
    public SettingsLayer Overrides { get; init; } = new();

    public ImmutableList<Draw> Draws { get; init; } = [];

    public ImmutableList<Burst> Bursts { get; init; } = [];

    public ImmutableList<Closure> Closures { get; init; } = [];

    public ImmutableList<ScenarioEvent> Events { get; init; } = [];

    internal IEnumerable<string> StationIds => Stations.Select(station => station.Id);

    /// <summary>Sets a parameter on every station, or on one, whatever the scenario said before.</summary>
    public Scenario WithSetting(string name, object value, string? stationId = null)
    {
        if (stationId is not null)
        {
            return WithStation(stationId, station => station with { Overrides = station.Overrides.With(name, value) });
        }

        return this with
        {
            Overrides = Overrides.With(name, value),
            Stations = Stations.ConvertAll(station => station with { Overrides = station.Overrides.Without(name) }),
        };
    }

    /// <summary>A copy in which one station is changed. Throws if there is no such station.</summary>
    public Scenario WithStation(string id, Func<StationSpec, StationSpec> change)
    {
        int index = Stations.FindIndex(station => station.Id == id);
        return index >= 0
            ? this with { Stations = Stations.SetItem(index, change(Stations[index])) }
            : throw UnknownStation(id);
    }

    /// <summary>A copy with one more event.</summary>
    public Scenario WithEvent(double atS, Action<Simulator> apply) =>
        this with { Events = Events.Add(new ScenarioEvent(atS, apply)) };

    /// <summary>
    /// The settings that a station starts with, checked as the station would check them. It is commissioned unless a
    /// setting says otherwise.
    /// </summary>
    public Settings SettingsOf(StationSpec station)
    {
        SettingsChange change = ChangeOf(station);
        return change.Finish() ?? throw InputException.InFile(Name, $"{Refusal(station, change)}.");
    }

    /// <summary>Why a station would refuse its settings, beginning with its id; null if it takes them.</summary>
    internal string? RefusalOf(StationSpec station)
    {
        SettingsChange change = ChangeOf(station);
        return change.Finish() is null ? Refusal(station, change) : null;
    }

    internal InputException UnknownStation(string id) =>
        InputException.InFile(Name, $"there is no station '{id}'.{Spelling.Hint(id, StationIds)}");

    private static string Refusal(StationSpec station, SettingsChange refused) =>
        $"station '{station.Id}': {string.Join("; ", refused.Errors.AsEnumerable())}";

    private SettingsChange ChangeOf(StationSpec station)
    {
        var values = new Dictionary<string, string> { ["station.commissioned"] = "true" };
        SettingsLayer[] lowestFirst = [Settings, station.Settings, Overrides, station.Overrides];
        foreach (SettingsLayer layer in lowestFirst)
        {
            layer.CopyTo(values, Plant);
        }

        StemDefaults.AddTo(values, startsFromModel: Plant != PlantKind.Lumped && station.GivenValvePct is null);
        var change = new SettingsChange(Protocol.Settings.Defaults());
        foreach ((string name, string value) in values)
        {
            change.Set(name, value);
        }

        return change;
    }
}
