namespace EdgePump.Hydraulics.Tests;

/// <summary>Small made-up networks.</summary>
internal static class Models
{
    public static readonly Curve PumpCurve = new("pump", (0, 60), (0.05, 50), (0.1, 20));

    public static string HillsideText { get; } =
        File.ReadAllText(Repository.PathOf("tools/samples/networks/hillside.inp"));

    /// <summary>A reservoir at 100 m, and a 300 mm main to a junction at 0 m.</summary>
    public static PipeNetwork SingleMain(double demandM3s, double lengthM = 1000, double darcyFactor = 0.02)
    {
        var network = new PipeNetwork { Options = { HeadLoss = HeadLossFormula.FixedDarcyFactor } };
        network.AddPipe(
            "main", network.AddReservoir("source", 100), network.AddJunction("end", 0, demandM3s), lengthM, 0.3,
            darcyFactor);
        return network;
    }

    /// <summary>
    /// Two pumps, two loops, a short pipe, a check valve, a closed pipe, an emitter and a zone behind a PRV.
    /// </summary>
    public static PipeNetwork District(HeadLossFormula formula = HeadLossFormula.HazenWilliams)
    {
        var network = new PipeNetwork { Options = { HeadLoss = formula } };
        double roughness = formula switch
        {
            HeadLossFormula.HazenWilliams => 110,
            HeadLossFormula.DarcyWeisbach => 0.0003,
            _ => 0.012,
        };
        Node well = network.AddReservoir("well", 10);
        Node outlet = network.AddJunction("outlet", 5);
        Node[] at =
        [
            .. "ABCDEFGH".Select((id, i) => network.AddJunction($"{id}", 8 - i, id == 'F' ? 0 : 0.004 + (0.001 * i))),
        ];
        network.AddPump("pump1", well, outlet, PumpCurve);
        network.AddPump("pump2", well, outlet, PumpCurve);
        network.AddPipe("rising", outlet, at[0], 420, 0.3, roughness).MinorLoss = 2;
        (int, int, double)[] pipes =
            [(0, 1, 610), (0, 2, 480), (1, 3, 530), (2, 3, 700), (1, 2, 350), (3, 4, 3), (5, 6, 300), (6, 7, 260)];
        foreach ((int from, int to, double lengthM) in pipes)
        {
            network.AddPipe(at[from].Id + at[to].Id, at[from], at[to], lengthM, 0.2, roughness);
        }

        network.AddValve("prv", at[4], at[5], ValveKind.PressureReducing, 0.15, 30);
        network.AddPipe("return", at[7], at[2], 400, 0.1, roughness).HasCheckValve = true;
        network.AddPipe("spare", at[0], at[3], 900, 0.15, roughness).InitialStatus = LinkStatus.Closed;
        network.Junction("C").EmitterCoefficient = 0.0004;
        return network;
    }

    public static HydraulicSolver Solver(string kind, PipeNetwork network) => kind switch
    {
        "steady" => new SteadySolver(network),
        "rigid" => new RigidColumnSolver(network),
        _ => new ElasticSolver(network, new ElasticOptions { TimeStepS = 0.02 }),
    };

    /// <summary>Runs a model to its end, and notes something at each step.</summary>
    public static List<T> Trace<T>(PipeNetwork network, Func<ExtendedPeriodRun, T> note)
    {
        var run = new ExtendedPeriodRun(network);
        List<T> notes = [];
        while (run.SolveNext())
        {
            notes.Add(note(run));
        }

        return notes;
    }

    public static void AssertSameRun(PipeNetwork expected, PipeNetwork actual, double toleranceM = 1e-6)
    {
        double[] Heads(PipeNetwork network) => [.. Trace(network, run =>
            expected.Nodes.Select(node => run.Solver.HeadM(network.FindNode(node.Id))).Append(run.TimeS).ToArray())
                .SelectMany(row => row)];
        Assert.Equal(Heads(expected), Heads(actual), (a, b) => Math.Abs(a - b) <= toleranceM);
    }

    public static string Written(this PipeNetwork network)
    {
        using var writer = new StringWriter { NewLine = "\n" };
        InpFile.Write(network, writer);
        return writer.ToString();
    }

    public static Junction Junction(this PipeNetwork network, string id) => (Junction)network.FindNode(id);

    public static Pipe Pipe(this PipeNetwork network, string id) => (Pipe)network.FindLink(id);

    public static Pump Pump(this PipeNetwork network, string id) => (Pump)network.FindLink(id);

    public static Valve Valve(this PipeNetwork network, string id) => (Valve)network.FindLink(id);

    public static double LargestHeadGapM(HydraulicSolver first, HydraulicSolver second) =>
        first.HeadsM.ToArray().Zip(second.HeadsM.ToArray(), (a, b) => Math.Abs(a - b)).Max();
}
