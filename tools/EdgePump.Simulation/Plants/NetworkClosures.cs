using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Closes a network's valves and pipes as the scenario's closures say, and opens them again. Where several act on one
/// link, the smallest opening holds. The solver is told only of changes.
/// </summary>
internal sealed class NetworkClosures(Scenario scenario, HydraulicSolver solver, Loads loads)
{
    private const double OpenPct = 100;

    // A closure that fades exponentially never quite ends.
    private const double NegligibleShare = 1e-3;

    private readonly Dictionary<Link, double> _targetPct = [];
    private readonly Dictionary<Link, double> _appliedPct = [];

    public void Apply(double timeS)
    {
        foreach (Closure closure in loads.Closures)
        {
            Link link = LinkOf(closure);
            double share = closure.ShareAt(timeS);
            double openingPct = share < NegligibleShare ? OpenPct : double.Lerp(OpenPct, closure.OpeningPct, share);
            _targetPct[link] = Math.Min(openingPct, _targetPct.GetValueOrDefault(link, OpenPct));
        }

        foreach ((Link link, double openingPct) in _targetPct)
        {
            if (openingPct != _appliedPct.GetValueOrDefault(link, OpenPct))
            {
                SetOpening(link, openingPct);
                _appliedPct[link] = openingPct;
            }

            // The next call starts from open again, so a link whose closure has been removed reopens.
            _targetPct[link] = OpenPct;
        }
    }

    private void SetOpening(Link link, double openingPct)
    {
        if (link is not Valve valve)
        {
            solver.SetOpen(link, openingPct > 0);
        }
        else if (openingPct < OpenPct)
        {
            solver.SetValveOpening(valve, openingPct);
        }
        else
        {
            // The valve goes back to what the model file has it do.
            solver.SetOpen(valve, true);
            solver.SetValveSetting(valve, valve.Setting);
        }
    }

    private Link LinkOf(Closure closure)
    {
        string? id = closure.Valve ?? closure.Pipe;
        if (id is null || solver.Network.FindLink(id) is not { } link)
        {
            throw InputException.InFile(scenario.Name, "on a network, each [[closure]] needs a 'valve' or a 'pipe'.");
        }

        bool isFirstUse = !_targetPct.ContainsKey(link);
        if (closure.Valve is not null && isFirstUse)
        {
            RefuseStationValve(id);
        }

        return link;
    }

    private void RefuseStationValve(string id)
    {
        if (scenario.Stations.Find(station => station.Binding.Valve == id) is { } owner)
        {
            throw InputException.InFile(scenario.Name, $"a [[closure]] names valve {id}, which '{owner.Id}' drives.");
        }
    }
}
