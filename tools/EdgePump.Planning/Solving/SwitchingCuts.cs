using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>
/// In the plain relaxation, fractions of pumps follow a zone's demand smoothly and its even mains never move, so the
/// bound is far too low. Here each step chooses a mode (a set of the zone's pumps), and the mains must fall by at least
/// the cost of carrying one step's mix of modes into the next. In one dimension that cost is the area between the two
/// distributions.
/// </summary>
internal static class SwitchingCuts
{
    private const int MostPumps = 8;
    private const int MostModes = 16;

    public static void Add(
        PlanRequest request, LinearProgram program, int zone, Variable[][] flows, Dictionary<int, Variable[]> falls)
    {
        WaterSystem system = request.System;
        int[] pumps = [.. system.FlowsWhere(flow => flow.ToZone == zone && flow.Kind == FlowKind.Pump)];
        int[] mains = [.. system.FlowsWhere(flow => flow.ToZone == zone && flow.Kind == FlowKind.Main)];
        if (pumps.Length is 0 or > MostPumps || mains.Length == 0 || !mains.All(falls.ContainsKey)
            || Modes(system, pumps) is not { Length: <= MostModes } modes)
        {
            return;
        }

        Variable[] before = [];
        for (int step = 0; step < request.Horizon.StepCount; step++)
        {
            Variable[] now = AddModeChoice(program, modes, pumps, flows, step);
            if (step > 0)
            {
                double demandRiseM3h = request.DemandsM3h[zone][step] - request.DemandsM3h[zone][step - 1];
                program.Require(
                    0,
                    double.PositiveInfinity,
                    [
                        .. mains.Select(main => (falls[main][step], 1.0)),
                        .. ExcessSlices(program, modes, before, now, demandRiseM3h)
                            .Select(slice => (slice.Share, -slice.WidthM3h)),
                    ]);
            }

            before = now;
        }
    }

    private static Mode[] Modes(WaterSystem system, int[] pumps) =>
        [
            .. Enumerable
                .Range(0, 1 << pumps.Length)
                .Select(bits => pumps.Where((_, place) => (bits >> place & 1) == 1).ToArray())
                .Where(running =>
                    running.All(pump =>
                        system.Flows[pump].OnlyWith is not { } first
                        || !pumps.Contains(first)
                        || running.Contains(first)))
                .Select(running => new Mode(running, running.Sum(pump => system.Flows[pump].MaxM3h)))
                .OrderBy(mode => mode.FlowM3h),
        ];

    // Item k says whether the mode is the k-th by flow or a later one.
    private static Variable[] AddModeChoice(
        LinearProgram program,
        Mode[] modes,
        int[] pumps,
        Variable[][] flows,
        int step)
    {
        Variable[] atLeast =
        [
            program.Number(1, 1), .. modes.Skip(1).Select(_ => program.Whole(0, 1)), program.Number(0, 0),
        ];
        for (int k = 2; k < modes.Length; k++)
        {
            program.Require(0, double.PositiveInfinity, (atLeast[k - 1], 1), (atLeast[k], -1));
        }

        foreach (int pump in pumps)
        {
            program.Require(0, 0, Enumerable.Range(0, modes.Length).Where(k => modes[k].Pumps.Contains(pump))
                .SelectMany(k => new[] { (atLeast[k], 1.0), (atLeast[k + 1], -1.0) })
                .Append((flows[pump][step], -1)));
        }

        return atLeast;
    }

    // The pumped flow's rise beyond the demand's, cut into slices between the flows that the modes can have.
    private static IEnumerable<(Variable Share, double WidthM3h)> ExcessSlices(
        LinearProgram program, Mode[] modes, Variable[] before, Variable[] now, double demandRiseM3h)
    {
        double[] edges =
        [
            .. modes.SelectMany(mode => new[] { mode.FlowM3h, mode.FlowM3h + demandRiseM3h }).Distinct().Order(),
        ];
        foreach ((double low, double high) in edges.Zip(edges.Skip(1)))
        {
            double middle = (low + high) / 2;
            Variable share = program.Number(0, 1);
            program.Require(0, double.PositiveInfinity,
                (share, 1),
                (now[modes.Count(mode => mode.FlowM3h < middle)], -1),
                (before[modes.Count(mode => mode.FlowM3h + demandRiseM3h < middle)], 1));
            yield return (share, high - low);
        }
    }

    private sealed record Mode(int[] Pumps, double FlowM3h);
}
