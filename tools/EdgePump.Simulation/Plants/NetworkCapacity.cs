using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Works out the best end pressure that a station could give in a running network. It copies the present loads, tank
/// levels and other stations' outputs to a steady-state solver of its own. There it raises the station's output, as a
/// fraction of its highest speed and valve opening, as far as the discharge limit allows, by ten rounds of bisection.
/// </summary>
internal sealed class NetworkCapacity : ISupplyCapacity
{
    private const int BisectionRounds = 10;

    private readonly Scenario _scenario;
    private readonly HydraulicSolver _running;
    private readonly SteadySolver _solver;
    private readonly NetworkLoads _loads;
    private readonly Dictionary<Pipework, NetworkStation> _copies;

    public NetworkCapacity(Scenario scenario, HydraulicSolver running, IReadOnlyList<Pipework> stations, Loads loads)
    {
        _scenario = scenario;
        _running = running;
        _solver = new SteadySolver(running.Network);
        if (scenario.Network is { HasSmoothSchedule: true })
        {
            // For the head curves of its constant-power pumps.
            _solver.UseDutyCurves();
        }

        _loads = new NetworkLoads(scenario, _solver, loads);
        _copies = stations.ToDictionary(station => station, CopyOf);
    }

    public double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS)
    {
        CopyState(timeS);
        try
        {
            return EndAtBestOutputM(station, _copies[customers].Pipework, limits);
        }
        catch (CannotCompleteException)
        {
            // A solution that did not converge is no proof that the customers could be supplied.
            return double.NaN;
        }
    }

    private NetworkStation CopyOf(Pipework station) =>
        new(_scenario, _solver.Network, new Pipework(station.Spec, _scenario.SettingsOf(station.Spec)));

    private void CopyState(double timeS)
    {
        _solver.SetPatternTime(_running.FollowsSchedule ? (long)_running.ModelTimeS : 0);
        _loads.Apply(timeS);
        foreach (Tank tank in _solver.Network.Tanks)
        {
            _solver.SetSourceHead(tank, _running.HeadM(tank));
        }

        foreach ((Pipework station, NetworkStation copy) in _copies)
        {
            copy.Pipework.IsDry = station.IsDry;
            copy.Pipework.ValvePct = station.ValvePct;
            for (int pump = 0; pump < station.Motors.Count; pump++)
            {
                copy.Pipework.Motors[pump].SpeedPct = station.Motors[pump].EffectiveSpeedPct;
            }
        }
    }

    private double EndAtBestOutputM(Pipework station, Pipework customers, SupplyLimits limits)
    {
        if (SolveDischargeM(station, limits, 1) <= limits.MaxDischargeM)
        {
            return customers.EndM;
        }

        double low = 0;
        double high = 1;
        for (int round = 0; round < BisectionRounds; round++)
        {
            double middle = (low + high) / 2;
            if (SolveDischargeM(station, limits, middle) > limits.MaxDischargeM)
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        // The last solution was for an output within 0.001 of the best, which is close enough.
        return customers.EndM;
    }

    /// <summary>
    /// Solves the copy with the station at an output from 0 to 1, and returns its discharge pressure.
    /// </summary>
    private double SolveDischargeM(Pipework station, SupplyLimits limits, double output)
    {
        Pipework copy = _copies[station].Pipework;
        int[] healthy = [.. limits.HealthyPumps(station)];
        for (int pump = 0; pump < copy.Motors.Count; pump++)
        {
            copy.Motors[pump].SpeedPct = healthy.Contains(pump) ? output * limits.MaxSpeedPct : 0;
        }

        copy.ValvePct = limits.OpeningPct(station) * (station.IsValveStuck ? 1 : output);
        foreach (NetworkStation each in _copies.Values)
        {
            each.ApplyActuators(_solver, _loads.SourceRiseM);
        }

        _solver.Settle();
        foreach (NetworkStation each in _copies.Values)
        {
            each.ReadSensors(_solver);
        }

        return copy.DischargeM;
    }
}
