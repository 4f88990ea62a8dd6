using EdgePump.Common;
using EdgePump.Hydraulics.Quality;
using Xunit.Abstractions;

namespace EdgePump.Hydraulics.Tests;

public class QualityTests(ITestOutputHelper output)
{
    /// <summary>The main holds 360 m3 and carries 36 m3/h, so water takes ten hours.</summary>
    private const string Main =
        "[RESERVOIRS]\nWorks 50\n[JUNCTIONS]\nA 0 0\nEnd 0 36\n[PIPES]\nIn Works A 0.01 500 120\nMain A "
        + "End 1833.465 500 120\n"
        + "[OPTIONS]\nUnits CMH\nQuality Chlorine\nTolerance 0.0001\n[QUALITY]\nWorks 1\n";

    /// <summary>A tank that holds 100 m3 of clean water gets 10 m3/h of marked water, and gives as much.</summary>
    private const string Tank =
        "[TANKS]\nT 10 1 0 2 11.2838\n[JUNCTIONS]\nWell 0 -10\nEnd 0 10\n[PIPES]\nIn Well T 0.1 100 120\n"
        + "Out T End 0.1 100 120\n"
        + "[OPTIONS]\nUnits CMH\nQuality Salt\n[SOURCES]\nWell CONCEN 1\n[TIMES]\nQuality Timestep 0:01\n";

    [SkippableTheory]
    [InlineData("Net1")]
    [InlineData("Net2")]
    [InlineData("Net3")]
    [InlineData("Fairfield")]
    [InlineData("wntr-latin1")]
    public void Quality_agrees_with_EPANET(string name)
    {
        PipeNetwork network = ReferenceNetworkTests.Read(name);
        using var run = new QualityRun(QualityModel.Read(network), FlowField.Of(new ExtendedPeriodRun(network)));
        List<(double Gap, double Value)> results = [];
        foreach (string[] row in ReferenceNetworkTests.Table($"{name}.quality.csv.gz"))
        {
            run.AdvanceTo((long)ReferenceNetworkTests.Number(row[0]));
            double value = ReferenceNetworkTests.Number(row[2]);
            results.Add((Math.Abs(run.Water[network.FindNode(row[1]).Index].Value - value), value));
        }

        double largest = results.Max(result => result.Value);
        double agreeing =
            results.Average(result => result.Gap <= 0.02 * largest ? 1 : 0);
        output.WriteLine($"{name}: {agreeing:P1} within 2 %; worst {results.Max().Gap / largest:P2}");
        Assert.InRange(agreeing, 0.95, 1);
    }

    [Theory]
    [InlineData("[OPTIONS]\nQuality Age\n[QUALITY]\nWorks 0", 10)]
    [InlineData("[OPTIONS]\nQuality Trace A", 100)]
    [InlineData("[REACTIONS]\nGlobal Bulk -2.4", 0.3679)]
    [InlineData("[REACTIONS]\nGlobal Bulk -9\nBulk Main -2.4", 0.3679)]
    [InlineData("[REACTIONS]\nOrder Bulk 2\nGlobal Bulk -2.4", 0.5)]
    [InlineData("[REACTIONS]\nOrder Bulk 0\nGlobal Bulk -1.2", 0.5)]
    [InlineData("[REACTIONS]\nGlobal Bulk 2.4\nLimiting Potential 2", 1.6321)]
    [InlineData("[REACTIONS]\nOrder Bulk -1\nGlobal Bulk -2.4\nLimiting Potential 3", 0.6343)]
    [InlineData("[REACTIONS]\nGlobal Wall -0.3\n[OPTIONS]\nDiffusivity 0", 0.3679)]
    [InlineData("[REACTIONS]\nRoughness Correlation -36\n[OPTIONS]\nDiffusivity 0", 0.3679)]
    [InlineData("[REACTIONS]\nOrder Wall 0\nGlobal Wall -150\n[OPTIONS]\nDiffusivity 0", 0.5)]
    [InlineData("[SOURCES]\nWorks CONCEN 3", 3)]
    [InlineData("[SOURCES]\nA MASS 300", 1.5)]
    [InlineData("[SOURCES]\nA SETPOINT 1.4", 1.4)]
    [InlineData("[SOURCES]\nA SETPOINT 0.4", 1)]
    [InlineData("[SOURCES]\nA FLOWPACED 0.4", 1.4)]
    public void Ten_hours_in_a_main_give_the_textbook_value_both_steady_and_over_time(string sections, double expected)
    {
        PipeNetwork network = InpFile.Parse(Main + sections);
        Water steady = SteadyQuality.Solve(QualityModel.Read(network),
            new FlowField(new SteadySolver(network)))[network.FindNode("End").Index];
        Assert.Equal(expected, steady.Value, 0.002);
        Assert.Equal(expected, AtEnd(network, hours: 15), 0.01 * expected);
    }

    [Theory]
    [InlineData("MIXED", 5, 0.393)]
    [InlineData("2COMP 0.25", 5, 0.632)]
    [InlineData("FIFO", 9, 0)]
    [InlineData("FIFO", 11, 1)]
    [InlineData("LIFO", 1, 1)]
    public void A_tank_passes_on_marked_water_as_its_mixing_says(string mixing, int hours, double expected) =>
        Assert.Equal(expected, AtEnd(InpFile.Parse($"{Tank}[MIXING]\nT {mixing}"), hours), 0.005);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(0.5)]
    public void Trihalomethanes_follow_their_rate_law_while_the_chlorine_decays(double order)
    {
        PipeNetwork network = InpFile.Parse(Main + "[REACTIONS]\nGlobal Bulk -2.4");
        var formation = new ThmFormation(80, 0.05 * Math.Pow(80, 1 - order), order)
        {
            TemperatureC = 25,
            SourceUgL = 5,
        };
        double expectedUgL = Enumerable.Range(0, 10_000)
            .Aggregate(5.0, (thm, step) => thm
                + (0.001 * formation.Rate20 * Math.Pow(1.05, 5) * Math.Exp(-step * 1e-4) * Math.Pow(80 - thm, order)));
        Water[] water = SteadyQuality.Solve(
            QualityModel.Read(network) with
            {
                Thm = formation,
            },
            new FlowField(new SteadySolver(network)));
        Assert.Equal(expectedUgL, water[network.FindNode("End").Index].ThmUgL, 0.02);
    }

    [Fact]
    public void Age_is_the_mean_of_the_paths_times_weighted_by_their_shares()
    {
        PipeNetwork network = InpFile.Read(Repository.PathOf("tools/samples/networks/hillside.inp"));
        var field = new FlowField(new SteadySolver(network));
        Node end = network.FindNode("Orchard");
        IReadOnlyList<WaterPath> paths = SteadyQuality.MainPaths(field, end, 100);
        Assert.True(paths.Count > 1 && paths[0].SharePct >= paths[1].SharePct);
        Assert.Equal(100, paths.Sum(path => path.SharePct), 1e-9);
        Assert.Equal(paths.Sum(path => path.SharePct * path.TimeH) / 100,
            SteadyQuality.Solve(QualityModel.Read(network).AsAge(), field)[end.Index].Value, 1e-9);
    }

    [Fact]
    public void Water_that_a_pump_sends_round_a_loop_is_as_old_as_the_volume_over_the_throughput()
    {
        PipeNetwork network = InpFile.Parse(Main + "[PUMPS]\nBack End A HEAD C\n[CURVES]\nC 50 1\n");
        Water[] water = SteadyQuality.Solve(
            QualityModel.Read(network).AsAge(),
            new FlowField(new SteadySolver(network)));
        Assert.Equal(10, water[network.FindNode("End").Index].Value, 0.01);
    }

    [Theory]
    [InlineData("[QUALITY]\nNowhere 1", "there is no node 'Nowhere'")]
    [InlineData("[QUALITY]\nA -1", "must not be negative")]
    [InlineData("[SOURCES]\nA DRIP 1", "must be one of CONCEN")]
    [InlineData("[SOURCES]\nA MASS 1 Night", "there is no pattern 'Night'")]
    [InlineData("[REACTIONS]\nWall Lost -1", "there is no pipe 'Lost'")]
    public void A_fault_in_the_quality_sections_is_refused_with_its_line(string sections, string cause)
    {
        string message = Assert.Throws<InputException>(() => QualityModel.Read(InpFile.Parse(Main + sections))).Message;
        Assert.Contains("line 16", message);
        Assert.Contains(cause, message);
    }

    private static double AtEnd(PipeNetwork network, int hours)
    {
        using var run = new QualityRun(QualityModel.Read(network), FlowField.Of(new ExtendedPeriodRun(network)));
        run.AdvanceTo(hours * 3600);
        return run.Water[network.FindNode("End").Index].Value;
    }
}
