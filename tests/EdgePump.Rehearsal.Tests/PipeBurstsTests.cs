using EdgePump.Bursts;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Tests;

public class PipeBurstsTests
{
    private const string Town = """
        [JUNCTIONS]
        Cross 0 400
        Lane 0 1
        Farm 0 0.5
        [RESERVOIRS]
        Lake 50
        [PIPES]
        Trunk Lake Cross 1000 900 120
        Street Cross Lane 100 100 120
        Track Cross Farm 3000 75 120
        Shut Lane Farm 5000 100 120 0 Closed
        [OPTIONS]
        Units LPS

        """;

    private readonly PipeNetwork _town = InpFile.Parse(Town);

    [Fact]
    public void Each_metre_of_open_pipe_is_as_likely_as_any_other()
    {
        var bursts = new PipeBursts(_town);

        ILookup<string, Burst> byPipe = Enumerable.Range(1, 820)
            .Select(seed => bursts.Pick(seed, atS: 0))
            .ToLookup(burst => burst.Pipe);

        Assert.InRange(byPipe["Trunk"].Count(), 165, 235);
        Assert.InRange(byPipe["Street"].Count(), 8, 32);
        Assert.Empty(byPipe["Shut"]);
        Assert.Equal(1500, byPipe["Track"].Average(burst => burst.OffsetM), tolerance: 100);
    }

    [Fact]
    public void A_larger_pipe_loses_more_and_no_burst_takes_half_of_a_customers_pressure()
    {
        var bursts = new PipeBursts(_town);
        Burst BurstOn(string pipe, double offsetM) => bursts.On((Pipe)_town.FindLink(pipe), offsetM, atS: 0);

        Assert.InRange(BurstOn("Trunk", 500).Coefficient / BurstOn("Street", 50).Coefficient, 5, 15);

        var state = new SteadySolver(_town);
        double beforeM = state.PressureM(_town.FindNode("Farm"));
        state.SetBurst((Pipe)_town.FindLink("Track"), 2900, BurstOn("Track", 2900).Coefficient);
        state.Settle();
        Assert.InRange(state.PressureM(_town.FindNode("Farm")) / beforeM, 0.5, 0.75);
    }

    [Fact]
    public void A_burst_is_drawn_along_the_bends_of_its_pipe_and_nowhere_without_a_map()
    {
        PipeNetwork drawn = InpFile.Parse(Town + "[COORDINATES]\nLake 0 0\nCross 3 1\n[VERTICES]\nTrunk 3 0\n");
        var burst = new Burst(0.01, new Onset(0)) { Pipe = "Trunk", OffsetM = 875 };

        Assert.Equal(new SitePoint(3, 0.5), new PipeBursts(drawn).PositionOf(burst));
        Assert.False(new PipeBursts(_town).PositionOf(burst).IsKnown);
    }

    [Fact]
    public void In_the_demos_district_a_burst_has_the_size_that_the_district_itself_gives_it()
    {
        var district = new District();
        var bursts = new PipeBursts(district.Network);

        Assert.All(Enumerable.Range(1, 50), seed =>
        {
            Burst own = district.PickBurst(seed);
            var pipe = (Pipe)district.Network.FindLink(own.Pipe)!;

            Assert.Equal(own, bursts.On(pipe, own.OffsetM, District.BurstAtS));
        });
    }
}
