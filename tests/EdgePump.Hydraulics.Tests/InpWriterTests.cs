using EdgePump.Common;

namespace EdgePump.Hydraulics.Tests;

public class InpWriterTests
{
    private static readonly string WithExtras = Models.HillsideText.Replace("[END]", """
        [REACTIONS]
         Global Bulk -0.5 ; jar test
        [INSPECTIONS]
         anything at all
        [STATUS]
         P8 Closed
        [DEMANDS]
         Mill 1 Day ;Homes
        [END]
        """).Replace("250       120", "250       120 ;relined");

    [Fact]
    public void An_unchanged_model_is_written_letter_for_letter() =>
        Assert.Equal(WithExtras, InpFile.Parse(WithExtras).Written());

    [Fact]
    public void A_calibrated_pipe_changes_one_line_and_keeps_its_remark()
    {
        PipeNetwork network = InpFile.Parse(WithExtras);
        network.Pipe("P1").Roughness = 101.5;
        (string _, string changed) =
            Assert.Single(WithExtras.Split('\n').Zip(network.Written().Split('\n')), pair => pair.First != pair.Second);
        Assert.Equal("P1 Station Mill 420 250 101.5 0 Open ;relined", string.Join(
            ' ', changed.Split(' ', StringSplitOptions.RemoveEmptyEntries)));
    }

    [Fact]
    public void Changes_reach_the_lines_that_would_override_them()
    {
        PipeNetwork network = InpFile.Parse(WithExtras);
        network.Pipe("P8").InitialStatus = LinkStatus.Open;
        network.Junction("Mill").Demands.Clear();
        network.Junction("Quay").Demands.Add(new Demand(0.002, Category: "Ice plant"));
        network.Junction("School").EmitterCoefficient = 0.0002;
        network.AddPipe(
            "New main", network.Junction("Church"), network.AddJunction("New estate", 20, 0.001), 300, 0.1, 140);
        network.Times.DurationS = 45_030;
        network.Options.DemandMultiplier = 1.1;
        PipeNetwork read = InpFile.Parse(network.Written());
        Models.AssertSameRun(network, read);
        Assert.Equal("Ice plant", read.Junction("Quay").Demands[1].Category);
        Assert.Contains(" Global Bulk -0.5 ; jar test\n[INSPECTIONS]\n anything at all\n", network.Written());
    }

    [Theory]
    [InlineData(HeadLossFormula.HazenWilliams)]
    [InlineData(HeadLossFormula.DarcyWeisbach)]
    [InlineData(HeadLossFormula.FixedDarcyFactor)]
    public void A_model_built_in_code_reads_back_the_same(HeadLossFormula formula) =>
        Models.AssertSameRun(Models.District(formula), InpFile.Parse(Models.District(formula).Written()));

    [Fact]
    public void The_models_own_file_is_never_overwritten()
    {
        using var folder = new TempFolder();
        string path = folder.Write("net.inp", WithExtras);
        PipeNetwork network = InpFile.Read(path);
        network.Title = "Changed";
        Assert.Throws<InputException>(() => InpFile.Write(network, path));
        InpFile.Write(network, folder.PathOf("copy.inp"));
        Assert.Equal((WithExtras, "Changed"), (File.ReadAllText(path), InpFile.Read(folder.PathOf("copy.inp")).Title));
    }

    [Fact]
    public void A_tank_given_only_a_volume_curve_reads_back_as_a_tank()
    {
        PipeNetwork network = Models.SingleMain(0.01);
        Tank tank = network.AddTank("tower", 90, 0, 2, 5);
        tank.VolumeCurve = new Curve("bowl", (0, 0), (5, 800));
        network.AddPipe("riser", network.Junction("end"), tank, 50, 0.1, 0.02);
        Assert.Equal(320, InpFile.Parse(network.Written()).Tanks.Single().VolumeM3(2), 1e-6);
    }
}
