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

    [SkippableFact]
    public void Each_of_the_zones_of_L_Town_gets_the_three_sensors_that_confirm_a_burst()
    {
        var day = new ModelDay(InpFile.Read(Prerequisite.ReferenceData("networks/L-Town.inp")));

        IReadOnlyList<Junction> added = BurstListeners.Choose(day, []);

        IEnumerable<PressureZone> zones = PressureZone.AllOf(day).Where(zone => zone.Nodes.Count > 10);
        Assert.Equal([true, true, true], zones.Select(zone => added.Count(zone.Contains) >= 3));
        Assert.InRange(added.Count, 9, 25);
    }
}
