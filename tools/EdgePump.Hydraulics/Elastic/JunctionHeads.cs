using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The junction boundary condition of the method of characteristics, for junctions that have only elastic pipes. No
/// wave travels between two of them within a step, so each is solved on its own from continuity:
/// <code>
/// Q0 - Y H = outflow(H)
/// </code>
/// Q0 (m3/s) and Y (m2/s) come from the arriving characteristics: see <see cref="CharacteristicInflow"/>. A fixed
/// demand plus orifices (bursts and orifice demands) makes this a quadratic in sqrt(pressure), which is solved
/// directly. An emitter or a partly met pressure-driven demand needs an iteration.
/// </summary>
internal static class JunctionHeads
{
    private const int MaxIterations = 100;
    private const double HeadToleranceM = 1e-10;

    [MethodImpl(Jit.Hot)]
    public static void Solve(HydraulicState state, CharacteristicInflow inflow, int[] junctions)
    {
        double[] head = state.HeadM;
        double[] demand = state.DemandM3s;
        double[] elevation = state.ElevationM;
        double[] orificeFactor = state.OrificeFactor;
        double[] burst = state.BurstCoefficient;
        double[] emitter = state.EmitterCoefficient;
        double[] atZeroHead = inflow.AtZeroHeadM3s;
        double[] admittance = inflow.Admittance;
        bool pressureDriven = state.Options.PressureDriven;
        double requiredM = state.Options.RequiredPressureM;
        foreach (int node in junctions)
        {
            double impedance = 1 / admittance[node];
            double demandCoefficient = Math.Max(demand[node] * orificeFactor[node], 0);
            double fixedM3s = demandCoefficient > 0 ? 0 : demand[node];
            double closedPressureM = ((atZeroHead[node] - fixedM3s) * impedance) - elevation[node];
            double pressureM = OrificePressureM(closedPressureM, (demandCoefficient + burst[node]) * impedance);
            head[node] = elevation[node] + pressureM;
            if (emitter[node] > 0 || (pressureDriven && fixedM3s > 0 && pressureM < requiredM))
            {
                head[node] = SolveByRegulaFalsi(state, inflow, node);
            }
        }
    }

    /// <summary>
    /// Solves p + k sqrt(p) = p0 for the pressure p at an open orifice. No water leaves where p0 is not above zero.
    /// </summary>
    /// <param name="closedPressureM">p0, the pressure that there would be with the orifice closed.</param>
    /// <param name="k">The orifice's coefficient times the impedance of the pipes that feed it.</param>
    [MethodImpl(Jit.Inline)]
    public static double OrificePressureM(double closedPressureM, double k)
    {
        if (k == 0 || closedPressureM <= 0)
        {
            return closedPressureM;
        }

        double root = 2 * closedPressureM / (k + Math.Sqrt((k * k) + (4 * closedPressureM)));
        return root * root;
    }

    /// <summary>
    /// Finds the head by the Illinois variant of regula falsi. Outflow rises with head, so any head and the head at
    /// which the pipes would supply its outflow bracket the answer.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static double SolveByRegulaFalsi(HydraulicState state, CharacteristicInflow inflow, int node)
    {
        double retainedM = state.HeadM[node];
        double retainedResidualM = ResidualM(retainedM);
        double latestM = retainedM + retainedResidualM;
        double residualM = ResidualM(latestM);
        for (int i = 0; i < MaxIterations && Math.Abs(residualM) > HeadToleranceM; i++)
        {
            if (residualM == retainedResidualM)
            {
                break;
            }

            double nextM = latestM - (residualM * (latestM - retainedM) / (residualM - retainedResidualM));
            double nextResidualM = ResidualM(nextM);
            if (nextResidualM * residualM < 0)
            {
                retainedM = latestM;
                retainedResidualM = residualM;
            }
            else
            {
                // The Illinois step: without it, one end of the bracket would never move.
                retainedResidualM /= 2;
            }

            latestM = nextM;
            residualM = nextResidualM;
        }

        return latestM;

        double ResidualM(double headM) =>
            (inflow.InflowM3s(node, headM) - OutflowLaw.TotalM3s(state, node, headM)) / inflow.Admittance[node];
    }
}
