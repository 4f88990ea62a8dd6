using EdgePump.Control;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>One station: its parameters, its hardware and where it stands in the network.</summary>
public sealed record StationSpec(string Id)
{
    public SettingsLayer Settings { get; init; } = new();

    internal SettingsLayer Overrides { get; init; } = new();

    public NetworkBinding Binding { get; init; } = new();

    /// <summary>Null for the scenario's.</summary>
    public LinkQuality? Link { get; init; }

    public Selector Selector { get; init; } = Selector.Auto;

    /// <summary>
    /// The plant starts as it would run in Hand, and the selector is turned a few seconds later. Otherwise it starts at
    /// rest.
    /// </summary>
    public bool StartsWarm { get; init; }

    public int HandPumps { get; init; } = 1;

    public double HandSpeedPct { get; init; } = 75;

    public double HandValvePct { get; init; } = 50;

    /// <summary>Time constant with which a pump's speed follows its command.</summary>
    public double SpeedLagS { get; init; } = 5;

    /// <summary>False for drives that report no speed, as analog ones do.</summary>
    public bool HasSpeedFeedback { get; init; } = true;

    /// <summary>Whether the watchdog also drops its permit while the host hangs.</summary>
    public bool StopsOnStall { get; init; }

    /// <summary>The valve's time from shut to open.</summary>
    public double ValveStrokeS { get; init; } = 60;

    /// <summary>From the mains to the water.</summary>
    public double EfficiencyPct { get; init; } = 75;

    /// <summary>Standard deviation on each pressure and level sample.</summary>
    public double NoiseM { get; init; } = 0.02;

    public double FlowNoiseM3h { get; init; } = 0.5;

    /// <summary>Time constant of the transducers and the input filter together.</summary>
    public double FilterS { get; init; } = 0.01;

    /// <summary>Null for a seeded value within 50 ppm.</summary>
    public double? DriftPpm { get; init; }

    /// <summary>The board starts with the default settings; the scenario's only say how it is wired.</summary>
    public bool IsFromTheBox { get; init; }

    public bool HasBatteryClock { get; init; }

    /// <summary>Whether protected changes are taken without the commissioning key.</summary>
    public bool AllowsRemoteProtection { get; init; }
}

/// <summary>The ids in an .inp file of what a station drives and measures. The lumped plant ignores them.</summary>
public sealed record NetworkBinding
{
    public IReadOnlyList<string> Pumps { get; init; } = [];

    /// <summary>
    /// In place of pumps: a reservoir whose head rises by <see cref="SourceHeadM"/> times the square of the speed.
    /// </summary>
    public string? Source { get; init; }

    public double SourceHeadM { get; init; } = 100;

    public string? Valve { get; init; }

    /// <summary>Null for the outlet of the valve or the first pump, or the source.</summary>
    public string? DischargeNode { get; init; }

    public string? EndNode { get; init; }

    /// <summary>Null for the flow through the pumps, the source or the valve.</summary>
    public string? FlowLink { get; init; }

    public string? Tank { get; init; }
}
