namespace EdgePump.Hydraulics.Tests;

public class SensitivityTests
{
    private delegate void Setter(SteadySolver solver, double value);

    [Theory]
    [InlineData(HeadLossFormula.HazenWilliams, false)]
    [InlineData(HeadLossFormula.HazenWilliams, true)]
    [InlineData(HeadLossFormula.DarcyWeisbach, false)]
    [InlineData(HeadLossFormula.ChezyManning, false)]
    [InlineData(HeadLossFormula.FixedDarcyFactor, true)]
    public void Every_derivative_agrees_with_finite_differences(HeadLossFormula formula, bool pressureDriven)
    {
        PipeNetwork network = Models.District(formula);
        network.Options.PressureDriven = pressureDriven;
        network.Options.RequiredPressureM = 45;
        double roughness = network.Pipe("AB").Roughness;
        Junction relief = network.AddJunction("relief", 0, 0.001);
        network.AddPipe("riser", network.Junction("B"), network.AddTank("tank", 50, 10, 2, 5), 2000, 0.1, roughness);
        network.AddPipe("drain", relief, network.AddReservoir("river", 5), 300, 0.1, roughness);
        Valve sustaining = network.AddValve(
            "psv", network.Junction("H"), relief, ValveKind.PressureSustaining, 0.1, 30);
        var solver = new SteadySolver(network);
        Assert.All([sustaining, network.Valve("prv")], valve =>
            Assert.Equal(LinkStatus.Active, solver.StatusOf(valve)));
        Check(network, network.Nodes, network.Pipes);
    }

    [SkippableTheory]
    [InlineData("L-Town")]
    [InlineData("Net3")]
    [InlineData("Balerma-BIN")]
    public void Derivatives_on_a_real_model_agree_with_finite_differences(string name)
    {
        PipeNetwork network = ReferenceNetworkTests.Read(name);
        IEnumerable<Node> someNodes = network.Nodes.Where(node => node.Index % 97 == 5 || node is Reservoir);
        IEnumerable<Pipe> somePipes = network.Pipes.Where(pipe => pipe.Index % 97 == 9);
        Check(network, someNodes, somePipes);
    }

    [Fact]
    public void Sensitivities_taken_before_another_solve_are_refused()
    {
        PipeNetwork network = Models.District();
        var solver = new SteadySolver(network);
        var sensitivities = new Sensitivities(solver);
        var derivatives = new ParameterVector(network);
        solver.Settle();
        Assert.Throws<InvalidOperationException>(() => sensitivities.OfHead(network.Nodes[1], derivatives));
    }

    private static void Check(PipeNetwork network, IEnumerable<Node> nodes, IEnumerable<Pipe> pipes)
    {
        var solver = new SteadySolver(network);
        foreach (Node node in nodes)
        {
            if (node is not Junction junction)
            {
                Check(solver, vector => vector.SourceHeadM, node.Index, solver.HeadM(node), 1e-4, (s, headM) =>
                    s.SetSourceHead(node, headM));
            }
            else if (solver.DemandM3s(junction) is > 0 and double demandM3s)
            {
                Check(
                    solver, vector => vector.DemandM3s, node.Index, demandM3s, 1e-6,
                    (s, value) => s.SetDemand(junction, value));
            }
        }

        foreach (Pipe pipe in pipes)
        {
            Check(solver, vector => vector.Roughness, pipe.Index, pipe.Roughness, pipe.Roughness / 1000, (s, value) =>
                s.SetRoughness(pipe, value));
            Check(solver, vector => vector.DiameterM, pipe.Index, pipe.DiameterM, pipe.DiameterM / 1000, (s, value) =>
                s.SetDiameter(pipe, value));
        }
    }

    private static void Check(
        SteadySolver solver, Func<ParameterVector, double[]> part, int index, double value, double delta, Setter set)
    {
        PipeNetwork network = solver.Network;
        (double[] Heads, double[] Flows) SolveAt(double at)
        {
            set(solver, at);
            solver.Settle();
            return (solver.HeadsM.ToArray(), [.. network.Links.Select(solver.FlowM3s)]);
        }

        (double[] Heads, double[] Flows) above = SolveAt(value + delta);
        (double[] Heads, double[] Flows) below = SolveAt(value - delta);
        SolveAt(value);
        var sensitivities = new Sensitivities(solver);
        var vector = new ParameterVector(network);
        double[] heads = new double[network.Nodes.Count];
        double[] flows = new double[network.Links.Count];
        part(vector)[index] = delta;
        sensitivities.Respond(vector, heads, flows);
        double headToleranceM = (1e-3 * heads.Max(Math.Abs)) + 1e-7;
        double flowToleranceM3s = (1e-3 * flows.Max(Math.Abs)) + 2e-9;
        Assert.All(network.Nodes, node =>
            Assert.Equal((above.Heads[node.Index] - below.Heads[node.Index]) / 2, heads[node.Index], headToleranceM));
        Assert.All(network.Links, link =>
            Assert.Equal((above.Flows[link.Index] - below.Flows[link.Index]) / 2, flows[link.Index], flowToleranceM3s));
        foreach (Node node in network.Nodes.TakeLast(20))
        {
            sensitivities.OfHead(node, vector);
            Assert.Equal(heads[node.Index], part(vector)[index] * delta, headToleranceM / 100);
        }

        foreach (Link link in network.Links.TakeLast(20))
        {
            sensitivities.OfFlow(link, vector);
            Assert.Equal(flows[link.Index], part(vector)[index] * delta, flowToleranceM3s / 100);
        }
    }
}
