using EdgePump.Common;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station;

namespace EdgePump.Simulation.Studies;

/// <param name="EarlySwingM">The largest swing of a station's pressures in the first half of the watch.</param>
/// <param name="Objection">Why the gains are not safe at this demand, or null.</param>
/// <param name="WasInControl">
/// False when the station sat at a limit or on a fallback, where its gains do not act.
/// </param>
public sealed record GainTrial(
    double DemandPct, double EarlySwingM, double LateSwingM, string? Objection, bool WasInControl)
{
    /// <summary>What went wrong at a demand so low that many zones never see it, or null. It is no objection.</summary>
    public string? Warning { get; init; }
}

/// <summary>
/// Tries settings on the elastic plant before a real station gets them. With the oscillation guard off, the demand is
/// bumped by a fifth, at its usual level and at a night's, and the swing must die down. A third trial, at very low
/// demand, where waves are damped least, can only warn.
/// </summary>
public static class GainCheck
{
    private const double SettleS = 300;
    private const double BumpS = 60;
    private const double QuietS = 60;
    private const double WindowS = 400;
    private const double HarmlessSwingM = 0.5;
    private const double LargestSwingM = 2;
    private const double LeastDecay = 0.7;
    private const double VeryLowDemandFactor = 0.03;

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

    /// <param name="settings">For that station, over the scenario's, as a person would type them.</param>
    public static IReadOnlyList<GainTrial> Run(
        Scenario scenario,
        string station,
        IReadOnlyDictionary<string, string> settings,
        CancellationToken cancellation = default)
    {
        Scenario quiet = scenario with
        {
            Plant = PlantKind.Elastic,
            StepS = scenario.Plant == PlantKind.Elastic ? scenario.StepS : null,
            RunInS = Math.Max(scenario.RunInS, SettleS),
            Draws = [],
            Bursts = [],
            Events = [],
        };
        quiet = settings
            .Aggregate(quiet, (changed, setting) => changed.WithSetting(setting.Key, setting.Value, station))
            .WithStation(station, spec => spec)
            .WithSetting("guard.enabled", false);
        if (
            quiet.SettingsOf(quiet.Stations.Single(spec => spec.Id == station)).Mode
            is ControlMode.Level
                or ControlMode.Sensor)
        {
            throw InputException.InFile(
                scenario.Name,
                $"station '{station}' runs no pressure loop, so there are no gains to check.");
        }

        List<GainTrial> trials = [.. DemandFactors.Select(factor => Try(quiet, station, factor, cancellation))];
        if (!trials.Exists(trial => trial.WasInControl || trial.Objection is not null))
        {
            throw InputException.InFile(
                scenario.Name,
                $"station '{station}' sits at a limit or on a fallback there, so its gains cannot be judged.");
        }

        GainTrial veryLow = Try(quiet, station, VeryLowDemandFactor, cancellation);
        return [.. trials, veryLow with { Objection = null, Warning = veryLow.Objection }];
    }

    private static bool IsInControl(SimulatedStation station)
    {
        StationStatus now = station.Status;
        Settings settings = station.Settings;
        bool Inside(double value, ParameterId low, ParameterId high) =>
            value > settings.Number(low) + 0.1 && value < settings.Number(high) - 0.1;

        return now.State == StationState.Running
            && !now.IsActive(Alarm.Degraded)
            && (
                settings.Mode == ControlMode.Valve
                    ? Inside(now.ValvePct, ParameterId.ValveMinPct, ParameterId.ValveMaxPct)
                    : Inside(now.SpeedPct, ParameterId.PumpMinSpeedPct, ParameterId.PumpMaxSpeedPct))
            && (
                now.Loop != ControlLoop.Cascade
                || Inside(now.DischargeSetpointM, ParameterId.DischargeMinM, ParameterId.DischargeMaxM));
    }

    private static GainTrial Try(Scenario quiet, string station, double factor, CancellationToken cancellation)
    {
        double usual = quiet.Demand.FactorAt(0) * factor;
        var simulator = new Simulator(quiet with { Demand = quiet.Demand with { Pattern = [usual], NoisePct = 0 } });
        simulator.Stepped += timeS =>
            simulator.Loads.DemandFactor = 1 + (0.2 * new Onset(0, 5, UntilS: BumpS).ShareAt(timeS));
        simulator.RunUntil(BumpS + QuietS, cancellation);

        double earlyM = WatchSwingM(simulator, cancellation);
        double lateM = WatchSwingM(simulator, cancellation);
        string? tripped = simulator.Stations.FirstOrDefault(each => each.Status.State == StationState.Tripped)?.Id;
        bool diesDown = lateM <= HarmlessSwingM || (lateM <= LargestSwingM && lateM <= LeastDecay * earlyM);
        return new GainTrial(
            factor * 100,
            earlyM,
            lateM,
            tripped is not null ? $"station {tripped} tripped"
                : diesDown ? null
                : $"the pressure keeps swinging by {lateM:0.0} m",
            IsInControl(simulator[station]));
    }

    private static double WatchSwingM(Simulator simulator, CancellationToken cancellation)
    {
        var watched = simulator
            .Stations.Select(station => (station.Pipework, End: new Swing(), Discharge: new Swing()))
            .ToArray();
        for (double endS = simulator.NowS + WindowS; simulator.NowS < endS;)
        {
            simulator.RunUntil(simulator.NowS + 0.1, cancellation);
            foreach (var (pipework, end, discharge) in watched)
            {
                end.Add(pipework.EndM);
                discharge.Add(pipework.DischargeM);
            }
        }

        return watched.Max(each => Math.Max(each.End.Size, each.Discharge.Size));
    }
}
