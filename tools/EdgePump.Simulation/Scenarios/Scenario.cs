using System.Collections.Immutable;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

public enum PlantKind
{
    Lumped,
    Steady,
    Rigid,
    Elastic,
}

/// <summary>Something done to a running simulation at a set time.</summary>
public sealed record ScenarioEvent(double AtS, Action<Simulator> Apply)
{
    /// <summary>A failure of equipment, power or link, as opposed to what people and the town do.</summary>
    internal bool IsFault { get; init; }
}

/// <summary>
/// All that decides a run. It is immutable, so variants are made with <c>with</c> and may run side by side.
/// </summary>
public sealed record Scenario
{
    /// <summary>What messages call it: its file, if it has one.</summary>
    public string Name { get; init; } = "scenario";

    public string Description { get; init; } = "";

    /// <summary>The text that it was read from; empty for one that was built in code.</summary>
    internal string Toml { get; init; } = "";

    public string Site { get; init; } = "sim";

    public int Seed { get; init; } = 1;

    /// <summary>The true time at 0 s.</summary>
    public DateTimeOffset Start { get; init; } = new(2027, 1, 4, 0, 0, 0, TimeSpan.Zero);

    public double DurationS { get; init; } = 600;

    /// <summary>The stations start this long before 0 s, and settle on the demand of 0 s.</summary>
    public double RunInS { get; init; }

    public PlantKind Plant { get; init; }

    /// <summary>The plant's time step, where its own default will not do.</summary>
    public double? StepS { get; init; }

    public LumpedSpec Lumped { get; init; } = new();

    public NetworkSpec? Network { get; init; }

    public DemandSpec Demand { get; init; } = new();

    public LinkQuality Link { get; init; } = new();

    /// <summary>Whether the control room tells the time and acknowledges events from the start.</summary>
    public bool HasCompanion { get; init; } = true;

    public ImmutableList<StationSpec> Stations { get; init; } = [];

    /// <summary>For every station, under each one's own.</summary>
    public SettingsLayer Settings { get; init; } = new();

    /// <summary>For every station, over each one's own.</summary>
    public SettingsLayer Overrides { get; init; } = new();

    public ImmutableList<Draw> Draws { get; init; } = [];

    public ImmutableList<Burst> Bursts { get; init; } = [];

    public ImmutableList<Closure> Closures { get; init; } = [];

    public ImmutableList<ScenarioEvent> Events { get; init; } = [];

    /// <summary>Sets a parameter on every station, or on one, whatever the scenario said before.</summary>
    public Scenario WithSetting(string name, object value, string? stationId = null) => stationId is null
        ? this with
        {
            Overrides = Overrides.With(name, value),
            Stations = Stations.ConvertAll(station => station with { Overrides = station.Overrides.Without(name) }),
        }
        : WithStation(stationId, station => station with { Overrides = station.Overrides.With(name, value) });

    public Scenario WithStation(string id, Func<StationSpec, StationSpec> change)
    {
        int index = Stations.FindIndex(station => station.Id == id);
        return index >= 0
            ? this with { Stations = Stations.SetItem(index, change(Stations[index])) }
            : throw InputException.InFile(
                Name, $"there is no station '{id}'.{Spelling.Hint(id, Stations.Select(station => station.Id))}");
    }

    public Scenario WithEvent(double atS, Action<Simulator> apply) =>
        this with
        {
            Events = Events.Add(new(atS, apply)),
        };

    /// <summary>
    /// What a station starts with, checked by the station's own rules. It is commissioned unless a setting says not.
    /// </summary>
    public Settings SettingsOf(StationSpec station)
    {
        var values = new Dictionary<string, string> { ["station.commissioned"] = "true" };
        foreach (SettingsLayer layer in (SettingsLayer[])[Settings, station.Settings, Overrides, station.Overrides])
        {
            layer.CopyTo(values, Plant);
        }

        var change = new SettingsChange(Protocol.Settings.Defaults());
        foreach ((string name, string value) in values)
        {
            change.Set(name, value);
        }

        return change.Finish()
            ?? throw InputException.InFile(
                Name,
                $"station '{station.Id}': {string.Join("; ", change.Errors.AsEnumerable())}.");
    }
}
