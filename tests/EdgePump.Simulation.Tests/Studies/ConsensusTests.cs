using System.Text.Json.Nodes;
using EdgePump.Control;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Simulation.Tests.Studies;

public class ConsensusTests
{
    private static readonly Lazy<DrawResponse> Pi = new(() => DrawResponse.Of(FireFlow.Read().Alone()));

    private static void Lie(Simulator simulator, string key, JsonNode value) =>
        simulator["block2"].Link.Alter = message =>
        {
            if (!message.Topic.EndsWith("/peer", StringComparison.Ordinal))
            {
                return message;
            }

            JsonNode peer = JsonNode.Parse(message.Payload);
            peer[key] = value.DeepClone();
            return new Message(message.Topic, peer.ToJsonString());
        };

    [Fact]
    public void The_papers_law_makes_the_drop_15_percent_smaller_and_the_neighbours_work()
    {
        var paper = DrawResponse.Of(FireFlow.Read().Paper());

        Assert.Equal(5.2, Pi.Value["block4"].DropM, 0.2);
        Assert.InRange(paper["block4"].DropM / Pi.Value["block4"].DropM, 0.7, 0.85);
        Assert.True(paper["block2"].DischargeRiseM > Pi.Value["block2"].DischargeRiseM + 1);
    }

    [Fact]
    public void The_shipped_law_makes_it_25_percent_smaller() =>
        Assert.InRange(DrawResponse.Of(FireFlow.Read())["block4"].DropM / Pi.Value["block4"].DropM, 0.6, 0.75);

    [Fact]
    public void With_the_local_pump_at_its_limit_the_help_beats_cut_links_by_a_fifth()
    {
        Scenario limited = FireFlow.Read("fire-flow-limited");

        double cutM = DrawResponse.Of(limited.WithEvent(0, simulator => simulator.Broker.IsUp = false))["block4"].DropM;

        Assert.InRange(DrawResponse.Of(limited)["block4"].DropM / cutM, 0.6, 0.8);
    }

    [Theory]
    [InlineData("assist")]
    [InlineData("paper")]
    public void After_a_long_fire_at_the_limit_nothing_has_wound_up(string law)
    {
        Scenario fire = FireFlow.Read("fire-flow-limited", 700).WithSetting("consensus.law", law);
        fire = fire with { Draws = [fire.Draws[0] with { Onset = fire.Draws[0].Onset with { UntilS = 500 } }] };

        var response = DrawResponse.Of(fire);

        Assert.All(fire.Stations, station => Assert.Equal(0, response[station.Id].FinalErrorM, 0.3));
    }

    [Theory]
    [InlineData("assist", "slow")]
    [InlineData("assist", "lossy")]
    [InlineData("assist", "partition")]
    [InlineData("assist", "nonsense")]
    [InlineData("paper", "slow")]
    [InlineData("paper", "lossy")]
    [InlineData("paper", "partition")]
    [InlineData("paper", "nonsense")]
    public void A_bad_network_is_never_half_a_metre_worse_than_pi(string law, string trouble)
    {
        Scenario scenario = FireFlow.Read().WithSetting("consensus.law", law);
        scenario = trouble switch
        {
            "slow" => scenario with { Link = new LinkQuality { UpDelayMs = 1000, DownDelayMs = 1000 } },
            "lossy" => scenario with { Link = scenario.Link with { LossPct = 16.4 } },
            "partition" => scenario.WithEvent(52, simulator => simulator.Broker.Partition("block4")),
            _ => scenario.WithEvent(52, simulator => Lie(simulator, "error_m", "NaN")),
        };

        var response = DrawResponse.Of(scenario);

        Assert.All(scenario.Stations, station =>
            Assert.InRange(response[station.Id].DropM, 0, Pi.Value[station.Id].DropM + 0.5));
    }

    [Theory]
    [InlineData("assist", "error_m", -150)]
    [InlineData("paper", "z", 9000)]
    [InlineData("paper", "z", -9000)]
    public void A_lying_neighbour_moves_a_station_by_no_more_than_the_bound_on_help(string law, string key, double lie)
    {
        Scenario scenario = FireFlow.Read().WithSetting("consensus.law", law).WithSetting("consensus.max_m", 3);

        var response = DrawResponse.Of(scenario.WithEvent(48, simulator => Lie(simulator, key, lie)));

        Assert.InRange(response["block4"].DropM, 0, Pi.Value["block4"].DropM + 3.5);
        Assert.InRange(response["block1"].OvershootM + response["block1"].DropM, 0.2, 3.5);
    }

    [Theory]
    [InlineData("silent")]
    [InlineData("late")]
    [InlineData("repeated")]
    [InlineData("restarted")]
    [InlineData("hand")]
    [InlineData("faulty")]
    public void A_neighbour_that_cannot_be_trusted_fades_out_without_a_bump(string trouble)
    {
        var simulator = new Simulator(
            FireFlow.Read("fire-flow-limited").WithSetting("consensus.neighbours", "block4", "block2")
        ).RunUntil(150);
        SimulatedStation helped = simulator["block4"];
        double helpM = simulator["block2"].Status.ConsensusM;
        Assert.InRange(helpM, 5, 10);

        Message first = null;
        Action upset = trouble switch
        {
            "silent" => () => helped.Link.IsUp = false,
            "late" => () => helped.Link.Quality = new LinkQuality { UpDelayMs = 3000 },
            "repeated" => () =>
                helped.Link.Alter = message =>
                    message.Topic.EndsWith("/peer", StringComparison.Ordinal) ? first ??= message : message,
            "restarted" => () => helped.IsBoardDead = true,
            "hand" => () => helped.Panel.Selector = Selector.Hand,
            _ => () => helped.Sensors[Protocol.Signal.End].Fault = Hardware.SensorFault.BrokenWire,
        };
        upset();
        simulator.At(153, () => helped.IsBoardDead = false);
        for (int step = 0; step < 60 && helpM > 0; step++)
        {
            double nextM = simulator.RunFor(0.25)["block2"].Status.ConsensusM;
            Assert.InRange(nextM - helpM, -0.5, 0.76);
            helpM = nextM;
        }

        Assert.InRange(helpM, 0, trouble == "restarted" ? 4 : 0);
    }

    [Theory]
    [InlineData("assist")]
    [InlineData("paper")]
    public void Blocks_with_different_setpoints_and_ground_levels_settle_on_their_own(string law)
    {
        Scenario scenario = (FireFlow.Read(durationS: 500) with { Draws = [] }).WithSetting("consensus.law", law)
            .WithSetting("end.setpoint_m", 30.9, "block1").WithSetting("end.setpoint_m", 24.5, "block4");
        foreach (
            Junction junction in scenario.Network.Model.Junctions.Where(junction =>
                junction.Id.StartsWith("b4", StringComparison.Ordinal)))
        {
            junction.ElevationM = 6;
        }

        var response = DrawResponse.Of(scenario);

        Assert.All(scenario.Stations, station =>
            Assert.InRange(Math.Abs(response[station.Id].FinalErrorM) + response[station.Id].LateSwingM, 0, 0.15));
    }

    [Fact]
    public void On_the_elastic_plant_the_shipped_gains_are_stable_and_no_worse_than_pi()
    {
        Scenario scenario = FireFlow.Read(durationS: 400).Elastic();

        DrawResponse helped = DrawResponse.Of(scenario);
        DrawResponse alone = DrawResponse.Of(scenario.Alone());

        Assert.InRange(helped["block4"].DropM, 20, alone["block4"].DropM + 0.1);
        Assert.InRange(helped["block4"].IntegratedErrorMS, 0, alone["block4"].IntegratedErrorMS);
        Assert.InRange(helped["block4"].LateSwingM, 0, 0.5);
        Assert.All(helped.Simulator.Stations, station => Assert.False(station.Status.IsActive(Alarm.Oscillation)));
    }

    [Theory]
    [InlineData(true, 0, 2)]
    [InlineData(false, 40, 200)]
    public void With_the_papers_gains_the_guard_ends_the_swing_within_five_minutes(
        bool guarded,
        double leastM,
        double mostM)
    {
        // The fire comes at 50 s, and the late swing is taken from 350 s on.
        Scenario scenario = FireFlow.Read(durationS: 450).Elastic().Paper().WithSetting("guard.enabled", guarded)
            .WithEvent(45, simulator => simulator.Stations.ToList().ForEach(station =>
                station.Set(("end.kp", 1), ("end.ti_s", 10), ("consensus.kdp", 0.5), ("consensus.kdi", 0.01))));

        var response = DrawResponse.Of(scenario);

        Assert.InRange(scenario.Stations.Max(station => response[station.Id].LateSwingM), leastM, mostM);
        Assert.Equal(guarded, response.Simulator["block4"].Status.IsActive(Alarm.Oscillation));
    }

    [Fact]
    public void A_ring_of_100_stations_settles_and_each_has_the_traffic_of_one_in_a_ring_of_5()
    {
        DrawResponse large = DrawResponse.Of(Ring(100));
        DrawResponse small = DrawResponse.Of(Ring(5));

        Assert.True(large["s0"].DropM > 1 && large["s1"].OvershootM > 0.5);
        Assert.All(large.Simulator.Stations, station => Assert.Equal(0, large[station.Id].FinalErrorM, 0.2));
        Assert.Equal(
            1,
            (double)large.Simulator["s2"].Link.MessagesReceived / small.Simulator["s2"].Link.MessagesReceived,
            0.03);
        Assert.Equal(
            1, (double)large.Simulator["s2"].Link.MessagesSent / small.Simulator["s2"].Link.MessagesSent, 0.03);
    }

    private static Scenario Ring(int count)
    {
        Scenario sample = FireFlow.Read(durationS: 540).WithSetting("sample.period_s", 0.25);
        var network = new PipeNetwork();
        Junction[] ends = [.. Enumerable.Range(0, count).Select(i => network.AddJunction($"n{i}", 0, 0.01))];
        for (int i = 0; i < count; i++)
        {
            network.AddPipe($"feed{i}", network.AddReservoir($"w{i}", 0), ends[i], 2000, 0.15, 130);
            network.AddPipe($"tie{i}", ends[i], ends[(i + 1) % count], 5000, 0.15, 130);
        }

        return sample with
        {
            RunInS = 20,
            Network = new NetworkSpec(network),
            Draws = [sample.Draws[0] with { Node = "n0", Onset = new Onset(30, 5, OnsetShape.Exponential) }],
            Stations = [.. Enumerable.Range(0, count).Select(i => sample.Stations[0] with
            {
                Id = $"s{i}",
                Binding = new NetworkBinding { Source = $"w{i}", EndNode = $"n{i}" },
                Settings = SettingsLayer.Of(("consensus.neighbours", $"s{(i + count - 1) % count},s{(i + 1) % count}")),
            })],
        };
    }
}
