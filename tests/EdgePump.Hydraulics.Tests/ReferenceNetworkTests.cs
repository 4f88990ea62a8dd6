using System.Globalization;
using EdgePump.Common;
using Xunit.Abstractions;

namespace EdgePump.Hydraulics.Tests;

/// <summary>Published models, against EPANET 2.2's answers.</summary>
public class ReferenceNetworkTests(ITestOutputHelper output)
{
    public static readonly TheoryData<string> Names =
    [
        "Anytown-multipoint", "Balerma-BIN", "BWSN2", "C-Town", "Exnet", "Fairfield", "GoYang", "ky4", "L-Town",
        "Micropolis", "Net1", "Net2", "Net3", "Net6", "owa-5fcvs", "owa-cheung", "owa-Net1-PBV", "Tnet1", "Tnet3",
        "vanZyl", "wntr-io", "wntr-latin1",
    ];

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public void Heads_and_flows_agree_with_EPANET(string name)
    {
        string[] shifts = Table("epanet-runs.csv").Single(row => row[0] == name);
        double headLimitM = Math.Max(0.02, 3 * Number(shifts[11]));
        double flowLimitM3h = Math.Max(0.5, 3 * Number(shifts[12]));
        ILookup<long, string[]> heads = Results(name, "head");
        ILookup<long, string[]> flows = Results(name, "flow");
        PipeNetwork network = Read(name);
        var run = new ExtendedPeriodRun(network) { EndS = heads.Max(time => time.Key) };
        List<(double Gap, string Where)> headGaps = [];
        List<(double Gap, string Where)> flowGaps = [];
        while (run.SolveNext())
        {
            headGaps.AddRange(heads[run.TimeS].Select(row =>
                (Math.Abs(run.Solver.HeadM(network.FindNode(row[1])) - Number(row[2])), string.Join(' ', row))));
            flowGaps.AddRange(flows[run.TimeS].Select(row => (
                Math.Abs((run.Solver.FlowM3s(network.FindLink(row[1])) * 3600) - Number(row[2]))
                    / Math.Max(flowLimitM3h, 0.005 * Math.Abs(Number(row[2]))),
                string.Join(' ', row))));
        }

        string worst = $"{name}: head {headGaps.Max()} of {headLimitM} m; flow {flowGaps.Max()} of its limit";
        output.WriteLine(worst);
        Assert.Equal(
            heads.Sum(time => time.Count()) + flows.Sum(time => time.Count()),
            headGaps.Count + flowGaps.Count);
        Assert.True(headGaps.Max().Gap <= headLimitM && flowGaps.Max().Gap <= 1, worst);
    }

    [SkippableTheory]
    [InlineData("Hanoi-undesigned", "0.0001 mm wide")]
    [InlineData("Anytown-modified", "cut off from every source")]
    public void A_model_without_a_meaningful_solution_is_told_why(string name, string cause)
    {
        PipeNetwork network = Read(name);
        var failure = Assert.Throws<CannotCompleteException>(() => Models.Trace(network, run => run.TimeS));
        Assert.Contains(cause, failure.Message);
    }

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public void Rigid_and_elastic_stay_still_on_a_real_model(string name)
    {
        PipeNetwork network = Read(name);
        var steady = new SteadySolver(network);
        HydraulicSolver[] plants =
        [
            new RigidColumnSolver(network),
            new ElasticSolver(network, new ElasticOptions { TimeStepS = 0.02 }),
            new ElasticSolver(
                network,
                new ElasticOptions
                {
                    TimeStepS = 0.02,
                    OrificeDemands = true,
                    HoldRegulators = true,
                }),
        ];
        Assert.All(plants, plant =>
        {
            plant.Advance(0.5);
            double tankMoveM =
                network.Tanks.Select(tank => Math.Abs(plant.HeadM(tank) - steady.HeadM(tank))).DefaultIfEmpty().Max();
            Assert.InRange(Models.LargestHeadGapM(plant, steady), 0, 0.002 + (3 * tankMoveM));
        });
    }

    [SkippableTheory]
    [InlineData("Net3")]
    [InlineData("GoYang")]
    [InlineData("Fairfield")]
    [InlineData("Balerma-BIN")]
    [InlineData("wntr-io")]
    [InlineData("owa-5fcvs")]
    public void A_real_model_changed_in_every_element_is_written_back_as_changed(string name)
    {
        PipeNetwork network = Read(name);
        network.Pipes.ToList().ForEach(pipe => pipe.DiameterM *= 1.1);
        network.Pumps.ToList().ForEach(pump => pump.Speed *= 1.01);
        network.Valves.ToList().ForEach(valve => valve.Setting *= 1.01);
        network.Nodes.ToList().ForEach(node => node.ElevationM += 0.5);
        network.Junctions.ToList().ForEach(junction => junction.Demands.Add(new Demand(1e-6)));
        Models.AssertSameRun(network, InpFile.Parse(network.Written()), 1e-4);
    }

    internal static PipeNetwork Read(string name) => InpFile.Read(Prerequisite.ReferenceData($"networks/{name}.inp"));

    internal static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static ILookup<long, string[]> Results(string name, string kind) =>
        Table($"{name}.{kind}.csv.gz").ToLookup(row => (long)Number(row[0]));

    internal static IEnumerable<string[]> Table(string file) =>
        TextFile.Read(Prerequisite.ReferenceData($"networks/{file}")).Lines()
            .Skip(1).Where(line => line != "").Select(line => line.Split(','));
}
