using EdgePump.Common;
using EdgePump.Estimation.Tuning;
using MathNet.Numerics.Distributions;

namespace EdgePump.Estimation.Tests.Tuning;

public class StepFitTests
{
    private static List<StepSample> Record(
        double gain,
        double deadS,
        double lagS,
        double stepPct = 6,
        double holdS = 300,
        double noisePct = 0.125)
    {
        var random = new Random(3);
        return
        [
            .. Enumerable
                .Range(0, (int)((30 + holdS) / 0.8))
                .Select(i => i * 0.8)
                .Select(timeS => new StepSample(
                    timeS,
                    timeS < 30 ? 70 : 70 + stepPct,
                    40
                        + (gain * stepPct * (1 - Math.Exp(Math.Min(0, 30 + deadS - timeS) / lagS)))
                        + Normal.Sample(random, 0, noisePct))),
        ];
    }

    [Theory]
    [InlineData(0.93, 25, 50, 6)]
    [InlineData(0.93, 25, 50, -6)]
    [InlineData(1.4, 60, 10, 4)]
    [InlineData(0.6, 8, 80, 10)]
    public void A_noisy_step_gives_back_its_three_constants(double gain, double deadS, double lagS, double stepPct)
    {
        var fit = StepFit.Of(Record(gain, deadS, lagS, stepPct));

        Assert.Equal(gain, fit.Gain, gain * 0.02);
        Assert.Equal(deadS, fit.DeadTimeS, 1.0);
        Assert.Equal(lagS, fit.TimeConstantS, lagS * 0.05);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void The_way_back_in_a_log_and_its_gaps_are_left_out()
    {
        List<StepSample> record =
        [
            .. Record(0.93, 25, 50), new(400, 70, 45), new(401, 70, 44), new(100, 76, double.NaN),
        ];

        Assert.Equal(StepFit.Of(Record(0.93, 25, 50)).Gain, StepFit.Of(record).Gain);
    }

    [Fact]
    public void A_test_cut_short_says_how_long_it_should_be() =>
        Assert.Contains("not settled", Assert.Single(StepFit.Of(Record(0.93, 25, 50, holdS: 90)).Warnings));

    [Theory]
    [InlineData(0, 6, "did not follow")]
    [InlineData(-1, 6, "did not follow")]
    [InlineData(1, 0, "does not move")]
    public void A_record_without_a_response_gives_no_gains(double gain, double stepPct, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<CannotCompleteException>(() => StepFit.Of(Record(gain, 25, 50, stepPct))).Message);

    [Fact]
    public void The_rule_gives_the_published_gains()
    {
        Assert.Equal(new PiProposal(0.753, 58.5, 0.93, 25), PiProposal.For(0.93, 25, 50, 5, allowsOvershoot: false));
        Assert.Equal(new PiProposal(1.29, 50, 0.93, 25), PiProposal.For(0.93, 25, 50, 5, allowsOvershoot: true));
    }

    [Fact]
    public void A_plant_without_dead_time_gets_no_more_gain_than_the_loops_period_allows() =>
        Assert.Equal(new PiProposal(0.7, 11.7, 1, 5), PiProposal.For(1, 0, 10, 5, allowsOvershoot: false));
}
