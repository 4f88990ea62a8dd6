using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>A level station as a plan sees it: one flow and one power for each number of running pumps.</summary>
internal sealed class PlannedStation
{
    private const int Trials = 8;
    private const double NoFlowM3h = 0.1;

    // A further pump that adds less than this share of the first one's flow is not worth planning.
    private const double LeastAddedShare = 0.05;

    // The power, in kW, that lifts 1 m3/h by 1 m.
    private const double KwPerM3hAndM = 9.81 / 3600;

    private readonly List<(double FlowM3h, double PowerKw)> _duties;

    public PlannedStation(PlacedStation station, SiteDraft draft)
    {
        Station = station;
        int most = Math.Min(
            station.Settings.Whole(ParameterId.PumpCount), station.Settings.Whole(ParameterId.PumpMaxRunning));
        ModelState[] states = TrialStates(draft.Day);
        IEnumerable<(double FlowM3h, double PowerKw)> resting = states.SelectMany(state => Trial(state, 0, draft));
        _duties = [(Math.Round(resting.Select(trial => trial.FlowM3h).DefaultIfEmpty(0).Average(), 1), 0)];
        for (int running = 1; running <= most; running++)
        {
            (double FlowM3h, double PowerKw)[] trials = [.. states.SelectMany(state => Trial(state, running, draft))];
            double flowM3h = trials.Select(trial => trial.FlowM3h).DefaultIfEmpty(0).Average();
            double leastM3h = running == 1 ? NoFlowM3h : LeastAddedShare * _duties[1].FlowM3h;
            if (flowM3h - _duties[^1].FlowM3h < leastM3h)
            {
                break;
            }

            _duties.Add((flowM3h, trials.Average(trial => trial.PowerKw)));
        }
    }

    public PlacedStation Station { get; }

    public Tank Tank => Station.Tank!;

    /// <summary>
    /// The station's whole flow and power, by the number of pumps that run, from none. Water runs through
    /// stopped pumps whose suction is the higher side, although it does not in the model.
    /// </summary>
    public IReadOnlyList<(double FlowM3h, double PowerKw)> Duties => _duties;

    public double ModelFlowM3h(ModelState state) => Station.Pumps.Sum(state.FlowM3h);

    /// <summary>The flow that a plan would count on, for the pumps that the model runs.</summary>
    public double PlannedFlowM3h(ModelState state) =>
        RunningIn(state) is > 0 and var running ? _duties[Math.Min(running, _duties.Count - 1)].FlowM3h : 0;

    private int RunningIn(ModelState state) => Station.Pumps.Count(pump => state.FlowM3h(pump) > NoFlowM3h);

    /// <summary>Some states spread over the time in which the model runs the pumps, or else over its day.</summary>
    private ModelState[] TrialStates(ModelDay day)
    {
        const int QuarterS = 900;
        ModelState[] all = [.. Enumerable.Range(0, 96).Select(quarter => day.At(quarter * QuarterS))];
        ModelState[] running = Array.FindAll(all, state => RunningIn(state) > 0);
        ModelState[] states = running.Length > 0 ? running : all;
        double spacing = (double)states.Length / Trials;
        return [.. Enumerable.Range(0, Trials).Select(trial => states[(int)((trial + 0.5) * spacing)])];
    }

    /// <summary>
    /// Solves a state of the model's day with this many pumps running and the tank halfway between its switching
    /// levels. It gives nothing if the network has no solution then.
    /// </summary>
    private IEnumerable<(double FlowM3h, double PowerKw)> Trial(ModelState state, int running, SiteDraft draft)
    {
        SteadySolver solver = SolverAt(state, draft);
        Settings settings = Station.Settings;
        double levelM = (settings.Number(ParameterId.LevelStartM) + settings.Number(ParameterId.LevelStopM)) / 2;
        solver.SetSourceHead(Tank, Tank.ElevationM + Math.Clamp(levelM, Tank.MinLevelM, Tank.MaxLevelM));
        foreach ((int index, Pump pump) in Station.Pumps.Index())
        {
            solver.SetPumpSpeed(pump, index < running ? settings.Number(ParameterId.PumpMaxSpeedPct) / 100 : 0);
        }

        try
        {
            solver.Settle();
        }
        catch (CannotCompleteException)
        {
            return [];
        }

        double FlowM3h(Pump pump) => 3600 * solver.FlowM3s(pump);
        double WaterKw(Pump pump) => KwPerM3hAndM * FlowM3h(pump) * (solver.HeadM(pump.To) - solver.HeadM(pump.From));
        return [(Station.Pumps.Sum(FlowM3h), Station.Pumps.Sum(WaterKw) * 100 / Station.Spec.EfficiencyPct)];
    }

    private static SteadySolver SolverAt(ModelState state, SiteDraft draft)
    {
        var run = new SteeredRun(draft.Network);
        run.JumpTo((long)state.TimeS);
        foreach (Tank tank in draft.Network.Tanks)
        {
            run.Solver.SetSourceHead(tank, state.HeadM(tank));
        }

        foreach (Link link in draft.OperatedLinks)
        {
            switch (link)
            {
                case Valve valve when double.IsFinite(state.Setting(valve)):
                    run.Solver.SetValveSetting(valve, state.Setting(valve));
                    break;
                case Pump pump when state.FlowM3h(pump) > NoFlowM3h:
                    run.Solver.SetPumpSpeed(pump, state.Setting(pump));
                    break;
                default:
                    run.Solver.SetOpen(link, state.StatusOf(link) != LinkStatus.Closed);
                    break;
            }
        }

        return run.Solver;
    }
}
