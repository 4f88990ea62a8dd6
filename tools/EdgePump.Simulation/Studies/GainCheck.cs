using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// Checks the stability of a station's settings on the elastic plant, before a real station gets them. It is a
/// <see cref="PulseTest"/> with windows of 400 s, in which the pressures of every station count. The gains must pass at
/// 100 % and at 40 % of the demand. A third trial at 3 %, where waves are damped least, can only give a warning.
/// </summary>
public static class GainCheck
{
    private const double SettleS = 300;
    private const double WindowS = 400;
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

        return quiet;
    }

    private static GainTrial RunTrial(Scenario quiet, string station, double factor, CancellationToken cancellation) =>
        new PulseTest(quiet, factor, WindowS, cancellation).TrialOf(station, quiet.StationIds);
}
