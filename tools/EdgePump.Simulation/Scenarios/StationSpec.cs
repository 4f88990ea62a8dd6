using EdgePump.Control;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// One station of a scenario, as a <c>[[station]]</c> table gives it: its parameters, its hardware and its place in the
/// network.
/// </summary>
public sealed record StationSpec(string Id)
{
    /// <summary>What a site file written for it calls it; null to name it after its equipment.</summary>
    internal string? Name { get; init; }

    /// <summary>Its own parameter values, which take precedence over the scenario's.</summary>
    public SettingsLayer Settings { get; init; } = new();

    /// <summary>Values set for this station from outside the file. They take precedence over all others.</summary>
    internal SettingsLayer Overrides { get; init; } = new();

    public NetworkBinding Binding { get; init; } = new();

    /// <summary>Its link to the broker; null for the scenario's.</summary>
    public LinkQuality? Link { get; init; }

    /// <summary>The position of its Hand-Off-Auto switch at the start.</summary>
    public Selector Selector { get; init; } = Selector.Auto;

    /// <summary>
    /// The plant starts as it would run in Hand, and the selector is turned a few seconds later. Otherwise it starts at
    /// rest.
    /// </summary>
    public bool StartsWarm { get; init; }

    /// <summary>
    /// How long a warm start stays in Hand. A reading from another station needs some seconds to come.
    /// </summary>
    internal double WarmStartS { get; init; } = 2;

    /// <summary>How many pumps run in Hand.</summary>
    public int HandPumps { get; init; } = 1;

    /// <summary>Their speed in Hand.</summary>
    public double HandSpeedPct { get; init; } = 75;

    /// <summary>The valve's opening, or its pilot's setting, in Hand and at the start.</summary>
    /// <remarks>
    /// Leave it unset to start from the model's state: a stem at the opening that the model's valve has in the first
    /// steady state, and a pilot at the model's setting. It then reads as 50, and <see cref="GivenValvePct"/> is null.
    /// The lumped plant has no such state, and starts a stem at 50 % and a pilot at discharge.setpoint_m.
    /// </remarks>
    public double HandValvePct
    {
        get => GivenValvePct ?? 50;
        init => GivenValvePct = value;
    }

    /// <summary><see cref="HandValvePct"/> if it was set, and null for the model's state.</summary>
    internal double? GivenValvePct { get; init; }

    /// <summary>The valve's pilot, if the station's settings give it one.</summary>
    internal PilotSpec Pilot { get; init; } = new();

    /// <summary>Time constant with which a pump's speed follows its command.</summary>
    public double SpeedLagS { get; init; } = 5;

    /// <summary>False for drives that report no speed, as analog ones do.</summary>
    public bool HasSpeedFeedback { get; init; } = true;

    /// <summary>True for drives that report their power, current and fault code, as those on Modbus can.</summary>
    public bool HasDriveMeters { get; init; }

    /// <summary>Whether the watchdog also drops its permit while the host hangs.</summary>
    public bool StopsOnStall { get; init; }

    /// <summary>The valve's time from shut to open, or its pilot's from stop to stop.</summary>
    public double ValveStrokeS { get; init; } = 60;

    /// <summary>The wire-to-water efficiency of its pumps.</summary>
    public double EfficiencyPct { get; init; } = 75;

    /// <summary>The standard deviation of the noise on each pressure and level sample.</summary>
    public double NoiseM { get; init; } = 0.02;

    /// <summary>The standard deviation of the noise on each flow sample.</summary>
    public double FlowNoiseM3h { get; init; } = 0.5;

    /// <summary>Time constant of the transducers and the input filter together.</summary>
    public double FilterS { get; init; } = 0.01;

    /// <summary>How fast the board's clock runs; null for a value within 50 ppm that the seed decides.</summary>
    public double? DriftPpm { get; init; }

    /// <summary>
    /// True starts the board uncommissioned, with the default settings. The scenario's then only say how it is wired.
    /// </summary>
    public bool IsFromTheBox { get; init; }

    /// <summary>Whether it has a real-time clock, and so knows the time without a companion.</summary>
    public bool HasBatteryClock { get; init; }

    /// <summary>Whether protected changes are taken without the commissioning key.</summary>
    public bool AllowsRemoteProtection { get; init; }
}
