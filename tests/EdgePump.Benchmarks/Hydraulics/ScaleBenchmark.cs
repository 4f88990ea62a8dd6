using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Hydraulics;

internal sealed class ScaleBenchmark : IBenchmark
{
    public string Name => "network-scale";

    public string Description =>
        "Processor time and memory to read and solve generated networks of up to 125,000 nodes.";

    // Unlike wall time, it holds still when other jobs share the machine.
    private static double CpuMs => Environment.CpuUsage.TotalTime.TotalMilliseconds;

    public async Task RunAsync(string[] args)
    {
        await WarmUp.ExtendedPeriodAsync();
        Console.WriteLine(
            "layout     nodes    links  read ms  solve ms  us/node  model MB  solver MB  solver bytes/node");
        foreach ((string layout, double crossStreets) in new[] { ("town", 0.2), ("grid", 1.0) })
        {
            foreach (int side in new[] { 125, 177, 250, 354 })
            {
                using var text = new StringWriter();
                InpFile.Write(Streets(side, crossStreets), text);
                Measure(layout, text.ToString());
            }
        }
    }

    private static void Measure(string layout, string text)
    {
        long empty = GC.GetTotalMemory(forceFullCollection: true);
        double startMs = CpuMs;
        PipeNetwork network = InpFile.Parse(text);
        double readMs = CpuMs - startMs;
        long withModel = GC.GetTotalMemory(forceFullCollection: true);
        startMs = CpuMs;
        var run = new ExtendedPeriodRun(network);
        run.SolveNext();
        double solveMs = CpuMs - startMs;
        long solverBytes = GC.GetTotalMemory(forceFullCollection: true) - withModel;
        int nodes = run.Solver.Network.Nodes.Count;
        Console.WriteLine(
            $"{layout,-7}{nodes,9}{network.Links.Count,9}{readMs,9:0}{solveMs,10:0}{1000 * solveMs / nodes,9:0.0}"
            + $"{(withModel - empty) / 1e6,10:0.0}{solverBytes / 1e6,11:0.0}{solverBytes / nodes,19}");
        GC.KeepAlive(text);
    }

    /// <summary>
    /// A square of parallel streets, joined by a share of the possible cross streets, with a source for every 2,500
    /// nodes.
    /// </summary>
    private static PipeNetwork Streets(int side, double crossStreets)
    {
        var random = new Random(1);
        var network = new PipeNetwork();
        Junction[] at = [.. Enumerable.Range(0, side * side)
            .Select(i => network.AddJunction($"J{i}", 10 * random.NextDouble(), 5e-5 * random.NextDouble()))];
        void Join(Node from, Node to) =>
            network.AddPipe($"P{network.Links.Count}", from, to, random.Next(60, 140), random.Next(3, 7) * 0.05, 110);

        for (int i = 0; i < at.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, side);
            if (column > 0)
            {
                Join(at[i - 1], at[i]);
            }

            if (row > 0 && (column == 0 || random.NextDouble() < crossStreets))
            {
                Join(at[i - side], at[i]);
            }

            if (row % 50 == 25 && column % 50 == 25)
            {
                Join(network.AddReservoir($"R{i}", 70), at[i]);
            }
        }

        return network;
    }
}
