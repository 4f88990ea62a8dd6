using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// A steady copy of a running network, with the same loads and tank levels, on which one station's output is tried out.
/// </summary>
internal sealed class NetworkCapacity : ISupplyCapacity
{
    private const int BisectionRounds = 10;

    private readonly Scenario _scenario;
    private readonly HydraulicSolver _running;
    private readonly SteadySolver _solver;
    private readonly NetworkLoads _loads;
    private readonly Dictionary<Pipework, NetworkTap> _copies;

    public NetworkCapacity(Scenario scenario, HydraulicSolver running, IReadOnlyList<Pipework> stations, Loads loads)
    {
        _scenario = scenario;
        _running = running;
        _solver = new SteadySolver(running.Network);
        _loads = new NetworkLoads(scenario, _solver, loads);
        _copies = stations.ToDictionary(station => station, CopyOf);
    }

    public double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS)
    {
        CopyState(timeS);
        try
        {
            return EndAtCapM(station, _copies[customers].Pipework, limits);
        }
        catch (CannotCompleteException)
        {
            // Flows that do not balance are no proof that the customers could be supplied.
            return double.NaN;
        }
    }

    private NetworkTap CopyOf(Pipework station) =>
        new(_scenario, _solver.Network, new Pipework(station.Spec, _scenario.SettingsOf(station.Spec)));

    private void CopyState(double timeS)
    {
        _solver.SetPatternTime(_running.FollowsSchedule ? (long)_running.TimeS : 0);
        _loads.Apply(timeS);
        foreach (Tank tank in _solver.Network.Tanks)
        {
            _solver.SetSourceHead(tank, _running.HeadM(tank));
        }

        foreach ((Pipework station, NetworkTap copy) in _copies)
        {
            copy.Pipework.IsDry = station.IsDry;
            copy.Pipework.ValvePct = station.ValvePct;
            for (int pump = 0; pump < station.Motors.Count; pump++)
            {
                copy.Pipework.Motors[pump].SpeedPct = station.Motors[pump].PumpingPct;
            }
        }
    }

    // The output is a share of the highest speed and opening. Bisection finds the largest that keeps to the cap.
    private double EndAtCapM(Pipework station, Pipework customers, SupplyLimits limits)
    {
        if (DischargeM(station, limits, 1) <= limits.CapM)
        {
            return customers.EndM;
        }

        double low = 0;
        double high = 1;
        for (int round = 0; round < BisectionRounds; round++)
        {
            double middle = (low + high) / 2;
            if (DischargeM(station, limits, middle) > limits.CapM)
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return customers.EndM;
    }

    private double DischargeM(Pipework station, SupplyLimits limits, double output)
    {
        Pipework copy = _copies[station].Pipework;
        int[] sound = [.. limits.SoundPumps(station)];
        for (int pump = 0; pump < copy.Motors.Count; pump++)
        {
            copy.Motors[pump].SpeedPct = sound.Contains(pump) ? output * limits.MaxSpeedPct : 0;
        }

        copy.ValvePct = limits.OpeningPct(station) * (station.IsValveStuck ? 1 : output);
        foreach (NetworkTap tap in _copies.Values)
        {
            tap.Drive(_solver, _loads.SourceRiseM);
        }

        _solver.Settle();
        foreach (NetworkTap tap in _copies.Values)
        {
            tap.Read(_solver);
        }

        return copy.DischargeM;
    }
}
