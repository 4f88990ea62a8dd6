using EdgePump.Common;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// Checks the stability of a station's settings on the elastic plant, before a real station gets them. It is a pulse
/// test with the oscillation guard off: the demand rises by 20 % for a minute, and after another minute the pressures'
/// swing is measured in two windows of 400 s. The gains pass if no station trips and
/// <code>
///   late swing &lt;= 0.5 m,  or  late swing &lt;= 2 m and late swing &lt;= 0.7 early swing
/// </code>
/// They must pass at 100 % and at 40 % of the demand. A third trial at 3 %, where waves are damped least, can only give
/// a warning.
/// </summary>
public static class GainCheck
{
    private const double SettleS = 300;
    private const double PulseS = 60;
    private const double PulseRampS = 5;
    private const double PulseHeight = 0.2;
    private const double PauseS = 60;
    private const double WindowS = 400;
    private const double SamplePeriodS = 0.1;
    private const double HarmlessSwingM = 0.5;
    private const double LargestSwingM = 2;
    private const double MaxDecayRatio = 0.7;
    private const double VeryLowDemandFactor = 0.03;

    // An output this close to a limit, in percent or metres, counts as being at it.
    private const double LimitMargin = 0.1;

    private static readonly double[] DemandFactors = [1, 0.4];

    /// <summary>
    /// Whether a parameter shapes the pressure loops, as opposed to the wiring, limits and pumps of a scenario.
    /// </summary>
    public static bool Concerns(string name) => name.Split('.') switch
    {
        ["control", "span_m" or "average_samples" or "mode"] or ["sample" or "peer", "period_s"] => true,
        ["end" or "discharge", "kp" or "ti_s" or "period_s" or "gap_pct" or "max_step_pct" or "feedforward"] => true,
        ["consensus", not "neighbours"] or ["headloss" or "parallel", _] => true,
        _ => false,
    };

    /// <summary>
    /// Runs the three trials. Throws an <see cref="InputException"/> if the station's gains act in neither of the first
    /// two.
    /// </summary>
    /// <param name="settings">The values to try at that station, by parameter name and as text.</param>
    public static IReadOnlyList<GainTrial> Run(
        Scenario scenario,
        string station,
        IReadOnlyDictionary<string, string> settings,
        CancellationToken cancellation = default)
    {
        Scenario quiet = PrepareScenario(scenario, station, settings);
        StationSpec spec = quiet.Stations.Single(each => each.Id == station);
        if (quiet.SettingsOf(spec).Mode is ControlMode.Level or ControlMode.Sensor)
        {
            throw InputException.InFile(
                scenario.Name,
                $"station '{station}' runs no pressure loop, so there are no gains to check.");
        }

        List<GainTrial> trials = [.. DemandFactors.Select(factor => RunTrial(quiet, station, factor, cancellation))];
        if (!trials.Exists(trial => trial.WasInControl || trial.Objection is not null))
        {
            throw InputException.InFile(
                scenario.Name,
                $"station '{station}' sits at a limit or on a fallback there, so its gains cannot be judged.");
        }

        GainTrial veryLow = RunTrial(quiet, station, VeryLowDemandFactor, cancellation);
        return [.. trials, veryLow with { Objection = null, Warning = veryLow.Objection }];
    }

    /// <summary>
    /// The scenario on the elastic plant, with the settings to try and with no disturbance of its own.
    /// </summary>
    private static Scenario PrepareScenario(
        Scenario scenario, string station, IReadOnlyDictionary<string, string> settings)
    {
        if (!scenario.StationIds.Contains(station))
        {
            throw scenario.UnknownStation(station);
        }

        Scenario quiet = scenario with
        {
            Plant = PlantKind.Elastic,
            StepS = scenario.Plant == PlantKind.Elastic ? scenario.StepS : null,
            RunInS = Math.Max(scenario.RunInS, SettleS),
            Draws = [],
            Bursts = [],
            Events = [],
        };
        foreach ((string name, string value) in settings)
        {
            quiet = quiet.WithSetting(name, value, station);
        }

        return quiet.WithSetting("guard.enabled", false);
    }

    /// <summary>Whether the station runs its own loop, with no output at a limit.</summary>
    private static bool IsInControl(SimulatedStation station)
    {
        StationStatus status = station.Status;
        Settings settings = station.Settings;
        bool IsBetween(double value, ParameterId low, ParameterId high) =>
            value > settings.Number(low) + LimitMargin && value < settings.Number(high) - LimitMargin;

        bool isRunningNormally = status.State == StationState.Running && !status.IsActive(Alarm.Degraded);
        bool isOutputFree = settings.Mode == ControlMode.Valve
            ? status.ValvePct > settings.LowestValvePct + LimitMargin
                && status.ValvePct < settings.Number(ParameterId.ValveMaxPct) - LimitMargin
            : IsBetween(status.SpeedPct, ParameterId.PumpMinSpeedPct, ParameterId.PumpMaxSpeedPct);
        bool isInnerSetpointFree = status.Loop != ControlLoop.Cascade
            || IsBetween(status.DischargeSetpointM, ParameterId.DischargeMinM, ParameterId.DischargeMaxM);
        return isRunningNormally && isOutputFree && isInnerSetpointFree;
    }

    private static GainTrial RunTrial(Scenario quiet, string station, double factor, CancellationToken cancellation)
    {
        DemandSpec steady = quiet.Demand with { Pattern = [quiet.Demand.FactorAt(0) * factor], NoisePct = 0 };
        var simulator = new Simulator(quiet with { Demand = steady });
        var pulse = new Onset(0, PulseRampS, UntilS: PulseS);
        simulator.Stepped += timeS => simulator.Loads.DemandFactor = 1 + (PulseHeight * pulse.ShareAt(timeS));
        simulator.RunUntil(PulseS + PauseS, cancellation);

        double earlyM = MeasureSwingM(simulator, cancellation);
        double lateM = MeasureSwingM(simulator, cancellation);
        string? objection = FindObjection(simulator, earlyM, lateM);
        return new GainTrial(factor * 100, earlyM, lateM, objection, IsInControl(simulator[station]));
    }

    private static string? FindObjection(Simulator simulator, double earlyM, double lateM)
    {
        if (simulator.Stations.FirstOrDefault(each => each.Status.State == StationState.Tripped) is { } tripped)
        {
            return $"station {tripped.Id} tripped";
        }

        bool diesDown = lateM <= HarmlessSwingM || (lateM <= LargestSwingM && lateM <= MaxDecayRatio * earlyM);
        return diesDown ? null : $"the pressure keeps swinging by {lateM:0.0} m";
    }

    /// <summary>Runs for one window, and returns the largest swing of any end or discharge pressure in it.</summary>
    private static double MeasureSwingM(Simulator simulator, CancellationToken cancellation)
    {
        IReadOnlyList<SimulatedStation> stations = simulator.Stations;
        SwingMeter[] ends = [.. stations.Select(_ => new SwingMeter())];
        SwingMeter[] discharges = [.. stations.Select(_ => new SwingMeter())];
        double endS = simulator.NowS + WindowS;
        while (simulator.NowS < endS)
        {
            simulator.RunUntil(simulator.NowS + SamplePeriodS, cancellation);
            for (int i = 0; i < stations.Count; i++)
            {
                ends[i].Add(stations[i].Pipework.EndM);
                discharges[i].Add(stations[i].Pipework.DischargeM);
            }
        }

        return ends.Concat(discharges).Max(meter => meter.Size);
    }
}
