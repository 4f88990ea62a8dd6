using System.Numerics;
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

    /// <summary>Solves several junctions at once where it can, to the same last digit as one by one.</summary>
    /// <param name="isIndependent">By node: all bits set for a junction that is to be solved, and otherwise 0.</param>
    [MethodImpl(Jit.Hot)]
    public static void Solve(HydraulicState state, CharacteristicInflow inflow, long[] isIndependent)
    {
        int width = Vector<double>.Count;
        int first = 0;
        for (; first + width <= isIndependent.Length; first += width)
        {
            if (!TrySolveVector(state, inflow, new Vector<long>(isIndependent, first), first))
            {
                SolveEach(state, inflow, isIndependent, first, first + width);
            }
        }

        SolveEach(state, inflow, isIndependent, first, isIndependent.Length);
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

    /// <returns>False if one of the junctions needs an iteration.</returns>
    [MethodImpl(Jit.Inline)]
    private static bool TrySolveVector(
        HydraulicState state, CharacteristicInflow inflow, Vector<long> wanted, int first)
    {
        Vector<double> zero = Vector<double>.Zero;
        var demand = new Vector<double>(state.DemandM3s, first);
        var elevation = new Vector<double>(state.ElevationM, first);
        Vector<double> impedance = Vector<double>.One / new Vector<double>(inflow.Admittance, first);
        Vector<double> coefficient = Vector.MaxNative(demand * new Vector<double>(state.OrificeFactor, first), zero);
        Vector<double> fixedM3s = Vector.ConditionalSelect(Vector.GreaterThan(coefficient, zero), zero, demand);
        Vector<double> closedM = ((new Vector<double>(inflow.AtZeroHeadM3s, first) - fixedM3s) * impedance) - elevation;
        Vector<double> k = (coefficient + new Vector<double>(state.BurstCoefficient, first)) * impedance;
        Vector<double> root = 2 * closedM / (k + Vector.SquareRoot((k * k) + (4 * closedM)));
        Vector<long> isShut = Vector.Equals(k, zero) | Vector.LessThanOrEqual(closedM, zero);
        Vector<double> pressureM = Vector.ConditionalSelect(isShut, closedM, root * root);
        Vector.ConditionalSelect(wanted, elevation + pressureM, new Vector<double>(state.HeadM, first))
            .CopyTo(state.HeadM, first);

        var requiredM = new Vector<double>(RequiredPressureM(state));
        Vector<long> isPartlyMet = Vector.GreaterThan(fixedM3s, zero) & Vector.LessThan(pressureM, requiredM);
        Vector<long> hasEmitter = Vector.GreaterThan(new Vector<double>(state.EmitterCoefficient, first), zero);
        return (wanted & (isPartlyMet | hasEmitter)) == Vector<long>.Zero;
    }

    [MethodImpl(Jit.Hot)]
    private static void SolveEach(
        HydraulicState state, CharacteristicInflow inflow, long[] isIndependent, int first, int end)
    {
        for (int node = first; node < end; node++)
        {
            if (isIndependent[node] == 0)
            {
                continue;
            }

            double impedance = 1 / inflow.Admittance[node];
            double demandCoefficient = Math.Max(state.DemandM3s[node] * state.OrificeFactor[node], 0);
            double fixedM3s = demandCoefficient > 0 ? 0 : state.DemandM3s[node];
            double closedPressureM = ((inflow.AtZeroHeadM3s[node] - fixedM3s) * impedance) - state.ElevationM[node];
            double k = (demandCoefficient + state.BurstCoefficient[node]) * impedance;
            double pressureM = OrificePressureM(closedPressureM, k);
            state.HeadM[node] = state.ElevationM[node] + pressureM;
            if (state.EmitterCoefficient[node] > 0 || (fixedM3s > 0 && pressureM < RequiredPressureM(state)))
            {
                state.HeadM[node] = SolveByRegulaFalsi(state, inflow, node);
            }
        }
    }

    /// <summary>The pressure below which a demand that is no orifice is only partly met.</summary>
    [MethodImpl(Jit.Inline)]
    private static double RequiredPressureM(HydraulicState state) =>
        state.Options.PressureDriven ? state.Options.RequiredPressureM : double.NegativeInfinity;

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
