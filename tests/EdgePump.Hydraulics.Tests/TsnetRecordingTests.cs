using Xunit.Abstractions;
using static EdgePump.Hydraulics.Tests.ReferenceNetworkTests;

namespace EdgePump.Hydraulics.Tests;

/// <summary>
/// Bursts simulated by TSNet, whose wave speeds differ from pipe to pipe by about 4 % around the mean used here.
/// </summary>
public class TsnetRecordingTests(ITestOutputHelper output)
{
    private const double ThresholdM = 0.3;
    private const double StepS = 0.01;

    [SkippableFact]
    public void The_first_wave_reaches_each_sensor_when_and_as_deep_as_in_the_recordings()
    {
        PipeNetwork network = Read("Tnet3");
        Node[] sensors = [.. Rows("Tnet3.sensors.csv").Select(row => network.FindNode(row[1]))];
        List<(double TravelS, double ErrorS, double DepthRatio)> waves =
            [.. Rows("truth.csv").SelectMany(truth => Compare(network, sensors, truth))];
        double[] errorsS = [.. waves.Select(wave => Math.Abs(wave.ErrorS)).Order()];
        double depthRatio = waves.Select(wave => wave.DepthRatio).Order().ElementAt(waves.Count / 2);
        output.WriteLine(
            $"{waves.Count} first waves: median error {errorsS[waves.Count / 2]:0.000} s, largest {errorsS[^1]:0.000} s"
        );
        output.WriteLine($"median depth against the recordings: {depthRatio:0.000}");
        Assert.True(waves.Count >= 30);
        Assert.All(waves, wave => Assert.InRange(Math.Abs(wave.ErrorS), 0, 0.05 + (0.04 * wave.TravelS)));
        Assert.InRange(depthRatio, 0.9, 1.1);
    }

    private static IEnumerable<(double, double, double)> Compare(PipeNetwork network, Node[] sensors, string[] truth)
    {
        double startS = Number(truth[3]);
        double[][] log = [.. Rows(truth[0]).Select(row => Array.ConvertAll(row, Number))];
        List<double[]> ours = [];
        var options = new ElasticOptions { TimeStepS = StepS, WaveSpeedMs = Number(truth[6]), OrificeDemands = true };
        new BurstTransient(network.Junction(truth[2]), Number(truth[5]), 0, Number(truth[4]), 11)
            .Run(network, options, 1, (timeS, solver) => ours.Add([timeS, .. sensors.Select(solver.PressureM)]));
        for (int column = 1; column <= sensors.Length; column++)
        {
            double calmM = log.Where(row => row[0] < startS).TakeLast(100).Average(row => row[column]);
            var recorded = FirstWave([
                .. log.Where(row => row[0] > startS - 0.1).Select(row => (row[0] - startS, calmM - row[column])),
            ]);
            var simulated = FirstWave([.. ours.Select(row => (row[0], ours[0][column] - row[column]))]);

            // A wave that barely reaches the threshold has no arrival time to speak of.
            if (simulated.DepthM >= 2 * ThresholdM)
            {
                yield return (simulated.TimeS, simulated.TimeS - recorded.TimeS, simulated.DepthM / recorded.DepthM);
            }
        }
    }

    private static (double TimeS, double DepthM) FirstWave((double TimeS, double DropM)[] trace)
    {
        int i = Array.FindIndex(trace, sample => sample.DropM > ThresholdM);
        if (i < 1)
        {
            return (double.NaN, 0);
        }

        double timeS = double.Lerp(
            trace[i - 1].TimeS,
            trace[i].TimeS,
            (ThresholdM - trace[i - 1].DropM) / (trace[i].DropM - trace[i - 1].DropM));
        return (timeS, trace.Where(sample => sample.TimeS <= timeS + 0.3).Max(sample => sample.DropM));
    }

    private static IEnumerable<string[]> Rows(string file) => Table($"../bursts/{file}");
}
