using EdgePump.Protocol;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Tries a design's gains on the elastic plant, by a <see cref="PulseTest"/> at the night's and at the peak's demand.
/// All stations run together, since they disturb each other. Those that fail are tried again with half the gains.
/// </summary>
internal sealed class GainSearch
{
    private const int MostRounds = 4;
    private const double SettleS = 60;
    private const double WindowS = 90;

    // The loops' limits on each step keep the swing of an unstable loop small, so even a small one must die down.
    private const double HarmlessSwingM = 0.15;

    // The loops are far slower than this step, so the trials can take a coarser one than burst location needs.
    private const double StepS = 0.025;

    public GainSearch(Scenario design, ModelDay day, CancellationToken cancellation)
    {
        Design = design;
        string[] tuned = [.. design.Stations.Where(each => design.SettingsOf(each).HoldsPressure).Select(s => s.Id)];
        for (int round = 1; round <= MostRounds && tuned.Length > 0; round++)
        {
            Results = Try(tuned, day, cancellation);
            string[] failed = [.. tuned.Where(id => Results[id].Objection is not null)];
            if (failed.Length == 0 || round == MostRounds)
            {
                break;
            }

            Design = failed.Aggregate(Design, WithHalfGains);
        }
    }

    /// <summary>The design with the gains that were tried last.</summary>
    public Scenario Design { get; }

    /// <summary>For each station that holds a pressure, how those gains did.</summary>
    public IReadOnlyDictionary<string, GainResult> Results { get; } = new Dictionary<string, GainResult>();

    private static Scenario WithHalfGains(Scenario design, string id) => design.WithStation(id, station =>
    {
        Settings settings = design.SettingsOf(station);
        double HalfOf(ParameterId gain) => LoopGains.Rounded(settings.Number(gain) / 2);

        SettingsLayer halved = station.Settings.With("discharge.kp", HalfOf(ParameterId.DischargeKp));
        if (settings.HoldsEnd)
        {
            halved = halved.With("end.kp", HalfOf(ParameterId.EndKp));
        }

        return station with { Settings = halved };
    });

    private Dictionary<string, GainResult> Try(string[] tuned, ModelDay day, CancellationToken cancellation)
    {
        Scenario quiet = Design with
        {
            StepS = StepS,
            RunInS = SettleS,
            Network = Design.Network! with { FollowsSchedule = false },
        };
        double firstM3h = day.States[0].TotalDemandM3h;
        PulseTest TestAt(double demandM3h) =>
            new(quiet, firstM3h > 0 ? Math.Max(demandM3h / firstM3h, 0) : 1, WindowS, cancellation)
            {
                HarmlessSwingM = HarmlessSwingM,
            };

        PulseTest night = TestAt(day.States.Min(state => state.TotalDemandM3h));
        PulseTest peak = TestAt(day.States.Max(state => state.TotalDemandM3h));
        return tuned.ToDictionary(id => id, id => new GainResult(night.TrialOf(id, [id]), peak.TrialOf(id, [id])));
    }
}
