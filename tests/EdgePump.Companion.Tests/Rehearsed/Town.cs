using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Companion.Tests.Rehearsed;

/// <summary>
/// A made-up town of three zones. Two pumps fill a tower that has a volume curve, a booster lifts from its zone to two
/// tanks on a hill, and a reducing valve feeds a valley.
/// </summary>
internal static class Town
{
    public static readonly DateTimeOffset Start = new(2027, 1, 4, 0, 0, 0, TimeSpan.Zero);

    private const string Model = """
        [JUNCTIONS]
        Works 0 0
        Market 5 14 Day
        Mill 8 8 Day
        Foot 10 0
        Head 10 0
        School 45 6 Day
        Farm 50 3 Day
        Gate 0 0
        Valley -15 5 Day
        [RESERVOIRS]
        Well 0
        [TANKS]
        Tower 40 3.2 0 5 19 0 Cone
        East 80 2.6 0 4 9 0
        West 80 2.6 0 4 7 0
        [PIPES]
        Main Works Market 600 300 120
        High Market Mill 500 250 120
        Riser Mill Tower 200 300 120
        Feed Mill Foot 100 200 120
        Rising Head School 700 200 120
        Lane School Farm 400 200 120
        ToEast School East 200 200 120
        ToWest Farm West 150 200 120
        Down Gate Valley 600 150 120
        [PUMPS]
        Lift1 Well Works HEAD Large
        Lift2 Well Works HEAD Large
        ~@Boost\1 Foot Head HEAD Small
        [VALVES]
        Reducer Market Gate 150 PRV 20
        [STATUS]
        Lift1 Closed
        Lift2 Closed
        ~@Boost\1 Closed
        [CONTROLS]
        LINK Lift1 OPEN IF NODE Tower BELOW 2.8
        LINK Lift1 CLOSED IF NODE Tower ABOVE 4.2
        LINK Lift2 OPEN IF NODE Tower BELOW 2.2
        LINK Lift2 CLOSED IF NODE Tower ABOVE 3.6
        LINK ~@Boost\1 OPEN IF NODE East BELOW 2
        LINK ~@Boost\1 CLOSED IF NODE East ABOVE 3.2
        [CURVES]
        Large 45 45
        Small 20 41
        Cone 0 0
        Cone 2.5 700
        Cone 5 1450
        [PATTERNS]
        Day 0.4 0.6 1.5 1.2 1.1 1.2 1.3 0.7
        [TIMES]
        Hydraulic Timestep 0:15
        Pattern Timestep 3:00
        [OPTIONS]
        Units LPS

        """;

    /// <summary>Its stations on the steady plant, with long steps.</summary>
    public static Scenario Design { get; } = MakeDesign();

    public static Scenario With(string moreSections) =>
        Design with { Network = Design.Network with { Model = InpFile.Parse(Model + moreSections) } };

    private static Scenario MakeDesign()
    {
        using var folder = new TempFolder();
        Scenario design = SiteDesigner.Design(folder.Write("town.inp", Model), Start).Scenario;
        design = design.WithSetting("sample.period_s", 0.8).WithSetting("edge.enabled", false);

        // The sensors that only listen for bursts would double the time that a test takes.
        return design with
        {
            Plant = PlantKind.Steady,
            StepS = 0.8,
            Stations = design.Stations.RemoveAll(station => station.Id.StartsWith("sensor-", StringComparison.Ordinal)),
        };
    }
}
