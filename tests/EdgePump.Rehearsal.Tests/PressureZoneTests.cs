using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Tests;

public class PressureZoneTests
{
    [Fact]
    public void Pumps_reducing_valves_and_shut_pipes_part_the_zones()
    {
        PipeNetwork network = InpFile.Parse("""
            [JUNCTIONS]
            Works 0 0
            Hill 10 5
            Valley -20 5
            [RESERVOIRS]
            Well 0
            [PIPES]
            Main Works Hill 500 200 120
            Boundary Works Valley 500 100 120 0 Closed
            [PUMPS]
            Lift Well Works HEAD Duty
            [VALVES]
            Reducer Hill Valley 100 PRV 30
            [CURVES]
            Duty 20 50
            [OPTIONS]
            Units LPS
            """);

        IReadOnlyList<PressureZone> zones = PressureZone.AllOf(new ModelDay(network));

        Assert.Equal(
            ["Works Hill", "Valley", "Well"], zones.Select(zone => string.Join(' ', zone.Nodes.Select(n => n.Id))));
        Assert.Equal([false, false, true], zones.Select(zone => zone.HasFreeSurface));
    }
}
