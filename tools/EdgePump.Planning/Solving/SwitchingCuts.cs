using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Valid inequalities (cuts) that raise the lower bound of the plan's linear relaxation, for a zone that is fed both by
/// on/off pump groups and by mains whose flows are to be kept even.
/// </summary>
/// <remarks>
/// When a real pump starts, the mains' flow must fall by what it adds beyond the rise in demand, and the objective
/// counts that fall. In the plain relaxation, fractions of pumps follow the demand smoothly and the mains never change,
/// so its bound is far too low.
/// <para>
/// A mode is a set of the zone's pump groups that may run together. The modes are sorted by their total flow, and the
/// binary a[t, k] says that step t uses mode k or a later one. In the relaxation, the a[t] are then a probability
/// distribution of the pumped flow X[t]. With d the rise in demand from step t-1 to t, the cut is
/// <code>
///   the sum of the mains' falls  is at least  the integral over x of max(0, P(X[t] > x) - P(X[t-1] + d > x))
/// </code>
/// The right side is the one-sided earth mover's distance between the two distributions. For whole pumps it equals
/// max(0, X[t] - X[t-1] - d), so no real plan is excluded.
/// </para>
/// </remarks>
internal static class SwitchingCuts
{
    // Beyond these sizes the cuts would make the program too large, and they are left out.
    private const int MaxPumps = 8;
    private const int MaxModes = 16;

    private const double Unbounded = double.PositiveInfinity;

    /// <summary>Adds the cuts for one zone, if they apply to it.</summary>
    /// <param name="flows">The variable of each flow in each step. That of a pump group is 1 while it runs.</param>
    /// <param name="falls">For each even flow, the variable of its fall in each step.</param>
    public static void Add(
        PlanRequest request, LinearProgram program, int zone, Variable[][] flows, Dictionary<int, Variable[]> falls)
    {
        WaterSystem system = request.System;
        int[] pumps = [.. system.FlowsWhere(flow => flow.ToZone == zone && flow.Kind == FlowKind.Pump)];
        int[] mains = [.. system.FlowsWhere(flow => flow.ToZone == zone && flow.Kind == FlowKind.Main)];
        bool areMainsEven = mains.Length > 0 && mains.All(falls.ContainsKey);
        if (!areMainsEven || pumps.Length is 0 or > MaxPumps)
        {
            return;
        }

        Mode[] modes = ModesByFlow(system, pumps);
        if (modes.Length > MaxModes)
        {
            return;
        }

        Variable[] previous = AddModeVariables(program, modes, pumps, flows, step: 0);
        for (int step = 1; step < request.Horizon.StepCount; step++)
        {
            Variable[] present = AddModeVariables(program, modes, pumps, flows, step);
            double demandRiseM3h = request.DemandsM3h[zone][step] - request.DemandsM3h[zone][step - 1];
            List<(Variable, double)> terms = [.. mains.Select(main => (falls[main][step], 1.0))];
            foreach (
                (Variable height, double widthM3h) in AddIntegrand(program, modes, previous, present, demandRiseM3h))
            {
                terms.Add((height, -widthM3h));
            }

            program.AddConstraint(0, Unbounded, terms);
            previous = present;
        }
    }

    private static Mode[] ModesByFlow(WaterSystem system, int[] pumps)
    {
        bool LacksItsLead(int pump, int[] running) =>
            system.Flows[pump].OnlyWith is { } lead && pumps.Contains(lead) && !running.Contains(lead);

        List<Mode> modes = [];
        for (int subset = 0; subset < 1 << pumps.Length; subset++)
        {
            int[] running = [.. pumps.Where((_, bit) => (subset & (1 << bit)) != 0)];
            if (!running.Any(pump => LacksItsLead(pump, running)))
            {
                modes.Add(new Mode(running, running.Sum(pump => system.Flows[pump].MaxM3h)));
            }
        }

        return [.. modes.OrderBy(mode => mode.FlowM3h)];
    }

    /// <summary>Adds one step's a[k]. The first is always 1, and an extra last one is always 0.</summary>
    private static Variable[] AddModeVariables(
        LinearProgram program, Mode[] modes, int[] pumps, Variable[][] flows, int step)
    {
        Variable[] atLeast =
            [program.AddConstant(1), .. modes.Skip(1).Select(_ => program.AddInteger(0, 1)), program.AddConstant(0)];
        for (int k = 2; k < modes.Length; k++)
        {
            program.AddConstraint(0, Unbounded, (atLeast[k - 1], 1), (atLeast[k], -1));
        }

        // Mode k is in use if a[k] - a[k+1] is 1. A pump group runs exactly when a mode that contains it is in use.
        foreach (int pump in pumps)
        {
            List<(Variable, double)> terms = [];
            foreach (int k in Enumerable.Range(0, modes.Length).Where(k => modes[k].Pumps.Contains(pump)))
            {
                terms.Add((atLeast[k], 1));
                terms.Add((atLeast[k + 1], -1));
            }

            program.AddConstraint(0, 0, [.. terms, (flows[pump][step], -1)]);
        }

        return atLeast;
    }

    /// <summary>
    /// The integrand is constant between the values that X[t] and X[t-1] + d can have. This adds a variable for its
    /// height on each such interval, and returns it with the interval's width.
    /// </summary>
    private static List<(Variable Height, double WidthM3h)> AddIntegrand(
        LinearProgram program, Mode[] modes, Variable[] previous, Variable[] present, double demandRiseM3h)
    {
        double[] edgesM3h =
            [.. modes.SelectMany(mode => new[] { mode.FlowM3h, mode.FlowM3h + demandRiseM3h }).Distinct().Order()];
        List<(Variable Height, double WidthM3h)> intervals = [];
        foreach ((double lowM3h, double highM3h) in edgesM3h.Zip(edgesM3h.Skip(1)))
        {
            double middleM3h = (lowM3h + highM3h) / 2;
            Variable presentIsAbove = present[modes.Count(mode => mode.FlowM3h < middleM3h)];
            Variable previousIsAbove = previous[modes.Count(mode => mode.FlowM3h + demandRiseM3h < middleM3h)];
            Variable height = program.AddContinuous(0, 1);
            program.AddConstraint(0, Unbounded, (height, 1), (presentIsAbove, -1), (previousIsAbove, 1));
            intervals.Add((height, highM3h - lowM3h));
        }

        return intervals;
    }

    /// <summary>The flow indexes of pump groups that run together, and their total flow.</summary>
    private sealed record Mode(int[] Pumps, double FlowM3h);
}
