using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The heads of junctions that have only elastic pipes. Within one step each is independent of all others.
/// </summary>
internal static class JunctionHeads
{
    [MethodImpl(Jit.Hot)]
    public static void Solve(HydraulicState state, NodeSupply supply, int[] junctions)
    {
        double[] head = state.HeadM;
        double[] demand = state.DemandM3s;
        double[] ground = state.ElevationM;
        double[] orificeShare = state.OrificeShare;
        double[] burst = state.BurstCoefficient;
        double[] emitter = state.EmitterCoefficient;
        double[] atZeroHead = supply.AtZeroHeadM3s;
        double[] admittance = supply.Admittance;
        bool pressureDriven = state.Options.PressureDriven;
        double requiredM = state.Options.RequiredPressureM;
        foreach (int node in junctions)
        {
            double impedance = 1 / admittance[node];
            double orifice = Math.Max(demand[node] * orificeShare[node], 0);
            double fixedM3s = orifice > 0 ? 0 : demand[node];
            double pressureM = OrificePressureM(
                ((atZeroHead[node] - fixedM3s) * impedance) - ground[node],
                (orifice + burst[node]) * impedance);
            head[node] = ground[node] + pressureM;
            if (emitter[node] > 0 || (pressureDriven && fixedM3s > 0 && pressureM < requiredM))
            {
                head[node] = Search(state, supply, node);
            }
        }
    }

    /// <summary>The p of p + k root(p) = the pressure without the orifice. No water leaves below zero.</summary>
    [MethodImpl(Jit.Inline)]
    public static double OrificePressureM(double unbrokenM, double k)
    {
        if (k == 0 || unbrokenM <= 0)
        {
            return unbrokenM;
        }

        double root = 2 * unbrokenM / (k + Math.Sqrt((k * k) + (4 * unbrokenM)));
        return root * root;
    }

    // Outflow rises with head, so any head and the one that would supply its outflow bracket the answer (Illinois
    // method).
    [MethodImpl(Jit.Hot)]
    private static double Search(HydraulicState state, NodeSupply supply, int node)
    {
        double kept = state.HeadM[node];
        double keptSurplus = SurplusM(kept);
        double latest = kept + keptSurplus;
        double latestSurplus = SurplusM(latest);
        for (int i = 0; i < 100 && Math.Abs(latestSurplus) > 1e-10 && latestSurplus != keptSurplus; i++)
        {
            double next = latest - (latestSurplus * (latest - kept) / (latestSurplus - keptSurplus));
            double nextSurplus = SurplusM(next);
            (kept, keptSurplus) = nextSurplus * latestSurplus < 0 ? (latest, latestSurplus) : (kept, keptSurplus / 2);
            latest = next;
            latestSurplus = nextSurplus;
        }

        return latest;

        double SurplusM(double headM) =>
            (supply.InflowM3s(node, headM) - OutletLaw.TotalM3s(state, node, headM)) / supply.Admittance[node];
    }
}
