using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Tests.Plants;

public class ModelErrorTests
{
    // Two like mains, each to a like customer.
    private const string Model = """
        [OPTIONS]
        Units LPS
        [RESERVOIRS]
        lake 60
        [JUNCTIONS]
        a 0 20
        b 0 20
        [PIPES]
        pa lake a 5000 250 120
        pb lake b 5000 250 120
        """;

    [Fact]
    public void Demands_roughness_and_wave_speeds_each_differ_by_that_much_and_half_of_it_is_common()
    {
        Scenario scenario = Read("model_error_pct = 10");
        PipeNetwork model = scenario.Network.Model;
        ElasticSolver[] plants = [.. Enumerable.Range(1, 300).Select(seed => SolverOf(scenario with { Seed = seed }))];
        ElasticSolver exact = SolverOf(Read(""));

        double Demand(ElasticSolver plant, int main) => plant.DemandM3s((Junction)model.Links[main].To);
        double WaveSpeed(ElasticSolver plant, int main) => 1 / plant.TravelTimeS(model.Links[main]);
        double Roughness(ElasticSolver plant, int main) =>
            Demand(plant, main) / Math.Pow(60 - plant.HeadM(model.Links[main].To), 1 / 1.852);

        foreach (Func<ElasticSolver, int, double> valueOf in new[] { Demand, WaveSpeed, Roughness })
        {
            double[] Errors(int main) => [.. plants.Select(plant => (valueOf(plant, main) / valueOf(exact, main)) - 1)];

            double variance = Errors(0).Average(error => error * error);
            Assert.Equal(0, Errors(0).Average(), tolerance: 0.02);
            Assert.Equal(0.1, Math.Sqrt(variance), tolerance: 0.015);
            Assert.Equal(0.5, Errors(0).Zip(Errors(1), (a, b) => a * b).Average() / variance, tolerance: 0.15);
        }

        Assert.All(model.Pipes, pipe => Assert.Equal(120, pipe.Roughness));
        Assert.All(model.Junctions, junction => Assert.Equal(0.02, junction.Demands[0].BaseM3s, tolerance: 1e-6));
    }

    [Fact]
    public void A_seed_gives_the_same_error_on_every_plant_and_noise_adds_to_it()
    {
        Scenario scenario = Read("model_error_pct = 30\nsmooth_schedule = true");
        var customer = (Junction)scenario.Network.Model.FindNode("a");
        double DemandM3s(Scenario variant) =>
            ((NetworkPlant)new Simulator(variant).RunUntil(30).Plant).Solver.DemandM3s(customer);

        double demandM3s = DemandM3s(scenario);

        Assert.NotEqual(0.02, demandM3s, tolerance: 0.001);
        Assert.Equal(demandM3s, DemandM3s(scenario with { Plant = PlantKind.Steady }));
        Assert.Equal(demandM3s, DemandM3s(scenario with { Demand = new() { NoisePct = 0.1 } }), tolerance: 1e-4);
    }

    [Fact]
    public void An_error_beyond_the_limit_is_refused() =>
        Assert.Contains("model_error_pct", Assert.Throws<InputException>(() => Read("model_error_pct = 51")).Message);

    private static ElasticSolver SolverOf(Scenario scenario) =>
        (ElasticSolver)((NetworkPlant)new Simulator(scenario).Plant).Solver;

    private static Scenario Read(string keys) => ScenarioFile.Parse($$"""
        plant = "elastic"
        duration_s = 60
        settings = { control.mode = "sensor", discharge.channel = 0, end.channel = 1 }
        station = [{ id = "a", end_node = "a" }]
        [network]
        {{keys}}
        inp = '''
        {{Model}}
        '''
        """, "mains.toml");
}
