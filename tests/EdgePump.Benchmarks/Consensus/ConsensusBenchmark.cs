using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Benchmarks.Consensus;

/// <summary>The tables of docs/technician/consensus.md. Run it from the repository's root.</summary>
internal sealed class ConsensusBenchmark : IBenchmark
{
    private const double OvershootToleranceM = 0.1;
    private const double SettledSwingM = 0.5;

    private static readonly string[] Stations = ["block1", "block2", "block3", "block4"];

    public string Name => "consensus";

    public string Description => "Both consensus laws against PI, cut links and a retuned PI, on three plants.";

    public Task RunAsync(string[] args)
    {
        Console.WriteLine(
            "| Case | Control | Drop (m) | Overshoot (m) | Integrated error (m s) | Neighbour's discharge rise (m) |");
        Scenario sample = ScenarioFile.Read("tools/samples/scenarios/fire-flow.toml") with { DurationS = 400 };
        Compare("Steady", sample);
        Compare("Rigid", sample with { Plant = PlantKind.Rigid });
        Compare("Elastic", sample with { Plant = PlantKind.Elastic, StepS = 0.025 });
        Scenario limited = ScenarioFile.Read("tools/samples/scenarios/fire-flow-limited.toml");
        Compare("Steady, pump at its limit", limited with { DurationS = 400 });
        return Task.CompletedTask;
    }

    private static void Compare(string title, Scenario assist)
    {
        Scenario pi = assist.WithSetting("consensus.enabled", false);
        Scenario paper = assist.WithSetting("consensus.law", "paper");
        Print(title, "PI", pi);
        double overshootM = Math.Max(
            Print(title, "Paper's law", paper).OvershootM,
            Print(title, "Assist", assist).OvershootM);
        Print(title, "Assist, broker down", assist.WithEvent(0, simulator => simulator.Broker.IsUp = false));
        Print(title, "Paper's law, link weights 0", Stations.Aggregate(paper, Uncouple));
        PrintRetuned(title, pi, overshootM);
    }

    // Neighbours are still heard, so the law keeps running, but count for nothing: z is then a local integrator.
    private static Scenario Uncouple(Scenario scenario, string station) =>
        scenario.WithSetting("consensus.neighbours", Stations.First(other => other != station) + ":0.000001", station);

    /// <summary>
    /// Raises Kp and Ki in steps, and keeps the least integrated error that settles with no more overshoot than
    /// consensus.
    /// </summary>
    private static void PrintRetuned(string title, Scenario pi, double overshootM)
    {
        Protocol.Settings settings = pi.SettingsOf(pi.Stations[0]);
        double kp = settings.Number(Protocol.ParameterId.EndKp);
        double tiS = settings.Number(Protocol.ParameterId.EndTiS);
        (double Kp, double TiS, double ErrorMS) best = (kp, tiS, double.PositiveInfinity);
        foreach (double kpFactor in (double[])[1, 2, 4])
        {
            foreach (double kiFactor in (double[])[1, 1.5, 2, 3, 4])
            {
                double trialKp = kp * kpFactor;
                double trialTiS = tiS * kpFactor / kiFactor;
                Scenario unguarded = Tuned(pi, trialKp, trialTiS).WithSetting("guard.enabled", false);
                StationResponse trial = DrawResponse.Of(unguarded)["block4"];
                if (trial.OvershootM > overshootM + OvershootToleranceM || trial.LateSwingM > SettledSwingM)
                {
                    break;
                }

                if (trial.IntegratedErrorMS < best.ErrorMS)
                {
                    best = (trialKp, trialTiS, trial.IntegratedErrorMS);
                }
            }
        }

        Print(title, $"PI retuned: Kp {best.Kp:0.##}, Ti {best.TiS:0.#} s", Tuned(pi, best.Kp, best.TiS));
    }

    private static Scenario Tuned(Scenario scenario, double kp, double tiS) =>
        scenario.WithSetting("end.kp", kp).WithSetting("end.ti_s", tiS);

    private static StationResponse Print(string title, string control, Scenario scenario)
    {
        var response = DrawResponse.Of(scenario);
        StationResponse fire = response["block4"];
        Console.WriteLine(
            $"| {title} | {control} | {fire.DropM:0.00} | {fire.OvershootM:0.00} | "
                + $"{fire.IntegratedErrorMS:0} | {response["block2"].DischargeRiseM:0.0} |");
        return fire;
    }
}
