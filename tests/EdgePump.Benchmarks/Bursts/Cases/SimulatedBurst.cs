using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Hydraulics;
using EdgePump.Sensing;
using MathNet.Numerics.Distributions;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>
/// One burst on the nonlinear elastic solver, and what stations would report of it. Wave speeds, demand, the burst's
/// size and opening time, noise and clock errors are drawn from the seed, and the locator is told none of them.
/// </summary>
internal sealed class SimulatedBurst
{
    public const double NominalSpeedMs = 1000;
    public const double StartS = 30;

    private const double StepS = 0.005;
    private const double LengthS = 14;

    private readonly int _seed;
    private readonly Dictionary<string, List<double>> _pressuresM;

    /// <summary>
    /// Odd seeds burst in the middle three fifths of a pipe, even ones at a junction; pipes are picked by length.
    /// </summary>
    public SimulatedBurst(
        PipeNetwork network, IEnumerable<string> sensorNodes, int seed, double largestM3s = 0.025, Pipe? pipe = null)
    {
        _seed = seed;
        var random = new Random(seed);
        Pipe randomPipe = PickByLength(network, random);
        Pipe = pipe ?? randomPipe;
        bool isMidPipe = seed % 2 == 1 || Pipe.From is not Junction || Pipe.To is not Junction;
        OffsetM = Pipe.LengthM * (isMidPipe ? Between(random, 0.2, 0.8) : random.Next(2));

        SpeedFactor = Between(random, 0.92, 1.08);
        double[] speedsMs =
        [
            .. network.Links.Select(_ => NominalSpeedMs * SpeedFactor * (1 + Normal.Sample(random, 0, 0.04))),
        ];
        var solver = new ElasticSolver(network, new ElasticOptions
        {
            TimeStepS = StepS,
            WaveSpeedOf = each => speedsMs[each.Index],
            OrificeDemands = true,
            HoldRegulators = true,
        });
        solver.SetDemandScale(Between(random, 0.6, 1.6));
        solver.Settle();

        double pressureM = Math.Max(5, Math.Max(solver.PressureM(Pipe.From), solver.PressureM(Pipe.To)));
        double coefficient = Between(random, largestM3s / 5, largestM3s) / Math.Sqrt(pressureM);
        double openingS = Between(random, 0.05, 0.5);
        _pressuresM = sensorNodes.ToDictionary(node => node, node => new List<double>());
        (Node Node, List<double> Record)[] gauges =
        [
            .. _pressuresM.Select(each => (network.FindNode(each.Key)!, each.Value)),
        ];
        for (int step = 0; step * StepS < LengthS; step++)
        {
            Array.ForEach(gauges, gauge => gauge.Record.Add(solver.PressureM(gauge.Node)));
            solver.SetBurst(Pipe, OffsetM, coefficient * Math.Min(1, (step + 1) * StepS / openingS));
            solver.Step();
            if (step * StepS is >= 1 and < 3)
            {
                double flowM3s = coefficient * Math.Sqrt(Math.Max(0, LocalPressureM(solver)));
                FlowM3h += flowM3s * 3600 * StepS / 2;
            }
        }
    }

    public Pipe Pipe { get; }

    public double OffsetM { get; }

    public double SpeedFactor { get; }

    /// <summary>From one to three seconds after the start, by the pressures at the pipe's ends.</summary>
    public double FlowM3h { get; }

    /// <summary>Whether the burst is on this pipe, or at a junction of it.</summary>
    public bool Touches(Link link)
    {
        bool EndsAt(Node node) => link.From == node || link.To == node;
        return link == Pipe || (OffsetM == 0 && EndsAt(Pipe.From)) || (OffsetM == Pipe.LengthM && EndsAt(Pipe.To));
    }

    /// <summary>
    /// A sensor's whole record, with its own phase, noise of 0.02 to 0.08 m and a clock error of 4 ms RMS.
    /// </summary>
    public Waveform Sample(Sensor sensor, double periodS)
    {
        List<double> truthM = _pressuresM[sensor.Node!];
        var random = new Random((_seed * 1000) + _pressuresM.Keys.ToList().IndexOf(sensor.Node!));
        double phase = random.NextDouble();
        double noiseM = Between(random, 0.02, 0.08);
        double clockS = Normal.Sample(random, 0, 0.004);
        double[] timesS = [.. Enumerable.Range(0, (int)((StartS + LengthS) / periodS) - 1)
            .Select(sample => (sample + phase) * periodS)];
        double PressureM(double timeS) =>
            truthM[Math.Clamp((int)Math.Round((timeS - StartS - clockS) / StepS), 0, truthM.Count - 1)];
        return new Waveform(sensor.Id, timesS,
            Array.ConvertAll(timesS, timeS => Math.Round(PressureM(timeS) + Normal.Sample(random, 0, noiseM), 2)));
    }

    /// <summary>
    /// As stations do: a drop, and the seconds around it. A sensor that saw no drop sends no waveform.
    /// </summary>
    public void Report(BurstWatch watch, double periodS, double laterS = 0)
    {
        foreach (Sensor sensor in watch.Site.Sensors)
        {
            Waveform record = Sample(sensor, periodS);
            record = record with { TimesS = [.. record.TimesS.Select(timeS => timeS + laterS)] };
            watch.SetListening(sensor.Id, laterS, isListening: true);
            foreach (Arrival arrival in PressureLog.Detect(record))
            {
                int from = record.IndexAt(arrival.TimeS - WaveformRecorder.DefaultBeforeS);
                Range kept = from..record.IndexAt(arrival.TimeS + WaveformRecorder.DefaultAfterS);
                watch.Add(arrival);
                watch.Add(new Waveform(sensor.Id, [.. record.TimesS.Take(kept)], [.. record.PressuresM.Take(kept)]));
            }
        }
    }

    private static Pipe PickByLength(PipeNetwork network, Random random)
    {
        double remainingM = random.NextDouble() * network.Pipes.Sum(pipe => pipe.LengthM);
        foreach (Pipe pipe in network.Pipes)
        {
            remainingM -= pipe.LengthM;
            if (remainingM <= 0)
            {
                return pipe;
            }
        }

        return network.Pipes.Last();
    }

    private static double Between(Random random, double low, double high) =>
        double.Lerp(low, high, random.NextDouble());

    private double LocalPressureM(ElasticSolver solver)
    {
        if (Pipe.From is Junction && Pipe.To is Junction)
        {
            return double.Lerp(solver.PressureM(Pipe.From), solver.PressureM(Pipe.To), OffsetM / Pipe.LengthM);
        }

        return solver.PressureM(Pipe.From is Junction ? Pipe.From : Pipe.To);
    }
}
