using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Tests;

public class BurstListenersTests
{
    [Fact]
    public void The_ends_of_the_branches_get_a_sensor_unless_they_have_one()
    {
        PipeNetwork network = InpFile.Parse("""
            [JUNCTIONS]
            Gate 0 0
            Cross 0 1
            North 0 1
            South 0 1
            [RESERVOIRS]
            Lake 50
            [PIPES]
            Outlet Lake Gate 20 150 120
            Trunk Gate Cross 2000 150 120
            Up Cross North 2000 150 120
            Down Cross South 2000 150 120
            [OPTIONS]
            Units LPS
            """);
        var day = new ModelDay(network);

        IReadOnlyList<Junction> added = BurstListeners.Choose(day, [network.FindNode("North")]);

        Assert.Equal(["Gate", "South"], added.Select(junction => junction.Id).Order());
        Assert.Empty(BurstListeners.Choose(day, [network.FindNode("North"), .. added]));
    }
}
