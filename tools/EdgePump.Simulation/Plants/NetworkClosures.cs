using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>Closes a network's valves and pipes as the closures say, and opens them again.</summary>
internal sealed class NetworkClosures(Scenario scenario, HydraulicSolver solver, Loads loads)
{
    private const double OpenPct = 100;

    // A closure that fades exponentially never quite ends.
    private const double LeastShare = 1e-3;

    private readonly Dictionary<Link, double> _wantedPct = [];
    private readonly Dictionary<Link, double> _setPct = [];

    public void Apply(double timeS)
    {
        foreach (Closure closure in loads.Closures)
        {
            Link link = LinkOf(closure);
            double share = closure.ShareAt(timeS);
            double openingPct = share < LeastShare ? OpenPct : double.Lerp(OpenPct, closure.OpeningPct, share);
            _wantedPct[link] = Math.Min(openingPct, _wantedPct.GetValueOrDefault(link, OpenPct));
        }

        foreach ((Link link, double openingPct) in _wantedPct)
        {
            if (openingPct != _setPct.GetValueOrDefault(link, OpenPct))
            {
                Set(link, openingPct);
                _setPct[link] = openingPct;
            }

            _wantedPct[link] = OpenPct;
        }
    }

    private void Set(Link link, double openingPct)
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
            solver.SetOpen(valve, true);
            solver.SetValveSetting(valve, valve.Setting);
        }
    }

    private Link LinkOf(Closure closure)
    {
        if ((closure.Valve ?? closure.Pipe) is not { } id || solver.Network.FindLink(id) is not { } link)
        {
            throw InputException.InFile(scenario.Name, "on a network, each [[closure]] needs a 'valve' or a 'pipe'.");
        }

        if (closure.Valve is not null && !_wantedPct.ContainsKey(link))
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
