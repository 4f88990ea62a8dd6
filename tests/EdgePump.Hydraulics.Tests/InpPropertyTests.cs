using CsCheck;
using EdgePump.Common;
using EdgePump.Hydraulics.Inp;

namespace EdgePump.Hydraulics.Tests;

/// <summary>Each case comes from its own fixed seed, which a failure names.</summary>
public class InpPropertyTests
{
    private static readonly string Sample = Models.HillsideText.Replace("[END]", """
        [RULES]
        RULE 1
        IF SYSTEM CLOCKTIME >= 6 PM
        AND TANK Hilltop LEVEL BELOW 3
        THEN VALVE LowZone SETTING IS 20
        ELSE VALVE LowZone SETTING IS 25
        PRIORITY 1
        [EMITTERS]
        Quay 0.1
        [STATUS]
        P8 Open
        [DEMANDS]
        Mill 2 Day
        [TAGS]
        LINK P1 iron
        [OPTIONS]
        Trials 40
        Demand Model PDA
        Required Pressure 10
        """);

    private static readonly string[] Words = System.Text.RegularExpressions.Regex.Split(Sample, @"(?<=\s)(?=\S)");

    private static readonly Gen<string> OddWord = Gen.OneOf(
        Gen.OneOf(Words),
        Gen.OneOf("", "\n", "0 ", "-1 ", "1e-300 ", "1e14 ", "1e999 ", "\"",
            "\"\" ", "; ", "[", "[] ", ": ", "1:2:3:4 ", "* ", "CV ", ", "),
        Gen.String[0, 6]);

    [Fact]
    public void A_damaged_file_is_solved_with_finite_numbers_or_refused_with_a_reason()
    {
        int solved = 0;
        ForSeeds(Gen.Select(Gen.Int[0, Words.Length - 1], OddWord).Array[1, 3], 3000, edits =>
        {
            string[] words = [.. Words];
            Array.ForEach(edits, edit => words[edit.Item1] = edit.Item2);
            Exception failure = Record.Exception(() =>
            {
                PipeNetwork network = InpFile.Parse(string.Concat(words), "net.inp");
                network.Times.DurationS = Math.Min(network.Times.DurationS, 7200);
                Assert.All(Models.Trace(network, run => run.Solver.HeadsM.ToArray().Sum()), sum =>
                    Assert.True(double.IsFinite(sum)));
                solved++;
            });
            Assert.True(
                failure is null or CannotCompleteException
                    || (failure is InputException && failure.Message.StartsWith("net.inp", StringComparison.Ordinal)),
                $"{failure}");
        });
        Assert.InRange(solved, 200, 2000);
    }

    [Fact]
    public void Sections_may_come_in_any_order()
    {
        PipeNetwork expected = InpFile.Parse(Sample);
        string[] sections =
        [
            .. Sample.Split('[', StringSplitOptions.RemoveEmptyEntries).Select(section => $"[{section}\n"),
        ];
        ForSeeds(Gen.Shuffle(sections), 30, shuffled =>
            Models.AssertSameRun(expected, InpFile.Parse(string.Concat(shuffled)), 1e-4));
    }

    [Fact]
    public void Any_model_written_in_any_unit_reads_back_as_the_same_model()
    {
        Gen<HeadLossFormula> formulas = Gen.Enum<HeadLossFormula>();
        ForSeeds(Gen.Select(Gen.OneOf(FileUnits.All), formulas, Gen.Double[0.8, 1.2].Array[12], Gen.Bool), 100, model =>
        {
            (FileUnits units, HeadLossFormula formula, double[] factors, bool pressureDriven) = model;
            PipeNetwork network = Models.District(formula);
            network.Units = units;
            network.Times.DurationS = 3 * 3600;
            network.Options.EmitterExponent = factors[0];
            network.Options.PressureDriven = pressureDriven;
            network.Options.RequiredPressureM = 40 * factors[1];
            Pattern pattern = network.AddPattern("1", factors);
            network.Junction("A").Demands.Add(new Demand(0.002, pattern, "Works"));
            network.Pump("pump1").SpeedPattern = pattern;
            Tank tank = network.AddTank("Water tower", 45 * factors[2], 10, 2, 5);
            tank.VolumeCurve = new Curve("bowl", (0, 0), (2, 100 * factors[3]), (5, 600));
            tank.CanOverflow = pressureDriven;
            network.AddPipe("riser", network.Junction("B"), tank, 500 * factors[4], 0.15, network.Pipe("AB").Roughness);
            Models.AssertSameRun(network, InpFile.Parse(network.Written()), 1e-4);
        });
    }

    private static void ForSeeds<T>(Gen<T> generator, int count, Action<T> check)
    {
        for (uint seed = 1; seed <= count; seed++)
        {
            T value = generator.Generate(new PCG(1, seed), null, out _);
            Exception failure = Record.Exception(() => check(value));
            Assert.True(failure is null, $"Seed {seed}: {failure}");
        }
    }
}
