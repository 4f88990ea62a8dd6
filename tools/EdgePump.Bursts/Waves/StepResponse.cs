using System.Runtime.CompilerServices;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// The elastic network's answer, everywhere, to a step of flow at one node. The linearised network is reciprocal, so
/// this is also what a sensor at that node feels of a burst anywhere: one simulation per sensor serves every candidate.
/// Each pipe is two delay lines, which is the method of characteristics without its interior points.
/// </summary>
internal sealed class StepResponse
{
    public const double HorizonS = 20;

    private const double StepS = 0.0125;
    private const int StepsPerRecord = 2;
    private const double RecordS = StepS * StepsPerRecord;
    private const int Records = (int)(HorizonS / RecordS) + 1;
    private const int MostPipesRecorded = 4000;

    private readonly WaveGraph _graph;

    // The time integral of the wave that enters each line: line 2p runs along pipe p, and line 2p + 1 against it.
    private readonly float[]?[] _integrals;

    public StepResponse(WaveGraph graph, TravelField field)
    {
        _graph = graph;
        _integrals = new float[2 * graph.Pipes.Length][];
        double NearestS(int pipe) =>
            Math.Min(field.At(graph.Pipes[pipe].From).TimeS, field.At(graph.Pipes[pipe].To).TimeS);
        int[] reached =
        [
            .. Enumerable
                .Range(0, graph.Pipes.Length)
                .Where(pipe => NearestS(pipe) < HorizonS)
                .OrderBy(NearestS)
                .Take(MostPipesRecorded),
        ];
        foreach (int pipe in reached)
        {
            _integrals[2 * pipe] = new float[Records];
            _integrals[(2 * pipe) + 1] = new float[Records];
        }

        SizeBytes = 2L * reached.Length * Records * sizeof(float);
        Simulate([.. reached.Order().SelectMany(pipe => new[] { 2 * pipe, (2 * pipe) + 1 })], field.Source);
    }

    public long SizeBytes { get; }

    /// <summary>
    /// The head in m for a flow at the point that has risen by 1 m3/s each second, at the times
    /// <c>startS + scale * lagsS</c> after it began.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RampResponse(
        GraphPoint point,
        double startS,
        double scale,
        ReadOnlySpan<float> lagsS,
        Span<float> headsM)
    {
        if (_integrals[2 * point.Pipe] is not { } along || _integrals[(2 * point.Pipe) + 1] is not { } against)
        {
            headsM.Clear();
            return;
        }

        double delayS = _graph.Pipes[point.Pipe].DelayS;
        float alongStart = (float)((startS - (point.Along * delayS)) / RecordS);
        float againstStart = (float)((startS - ((1 - point.Along) * delayS)) / RecordS);
        float perLag = (float)(scale / RecordS);
        for (int index = 0; index < lagsS.Length; index++)
        {
            float shift = lagsS[index] * perLag;
            headsM[index] = Interpolate(along, alongStart + shift) + Interpolate(against, againstStart + shift);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Interpolate(float[] records, float at)
    {
        if (at <= 0)
        {
            return 0;
        }

        int before = Math.Min((int)at, Records - 2);
        return records[before] + ((at - before) * (records[before + 1] - records[before]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Simulate(int[] lineIds, int source)
    {
        Line[] lines = Array.ConvertAll(lineIds, id => new Line(_graph.Pipes[id / 2], isAlong: id % 2 == 0));
        int[] nodes = [.. lines.Select(line => line.Start).Append(source).SelectMany(node => _graph.Couplings[node])
            .Select(each => each.Node).Distinct()];
        double[] inflows = new double[_graph.NodeCount];
        double[] heads = new double[_graph.NodeCount];
        for (int step = 1; step <= (Records - 1) * StepsPerRecord; step++)
        {
            Array.Clear(inflows);
            inflows[source] = 1;
            foreach (ref Line line in lines.AsSpan())
            {
                inflows[line.End] += 2 * line.Deliver() * line.Admittance;
            }

            foreach (int node in nodes)
            {
                double head = 0;
                foreach (Coupling coupling in _graph.Couplings[node])
                {
                    head += coupling.Impedance * inflows[coupling.Node];
                }

                heads[node] = head;
            }

            for (int index = 0; index < lines.Length; index++)
            {
                ref Line line = ref lines[index];
                line.Launch(heads[line.Start], lines[index ^ 1].Arriving);
                if (step % StepsPerRecord == 0)
                {
                    _integrals[lineIds[index]]![step / StepsPerRecord] = (float)line.Integral;
                }
            }
        }
    }

    private struct Line
    {
        private readonly float[] _ring;
        private readonly double _fraction;
        private readonly double _passing;
        private double _previous;
        private int _cursor;

        public Line(WavePipe pipe, bool isAlong)
        {
            double steps = Math.Clamp(pipe.DelayS / StepS, 1, HorizonS / StepS);
            (Start, End) = isAlong ? (pipe.From, pipe.To) : (pipe.To, pipe.From);
            _ring = new float[(int)steps];
            _fraction = steps - (int)steps;
            (Admittance, _passing) = (pipe.Admittance, pipe.Impedance * pipe.Admittance);
        }

        public int Start { get; }

        public int End { get; }

        public double Admittance { get; }

        public double Arriving { get; private set; }

        public double Integral { get; private set; }

        // Interpolating a delay blurs the wave a little, much as not knowing the pipe's own speed does.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Deliver()
        {
            double due = _ring[_cursor];
            Arriving = due + (_fraction * (_previous - due));
            _previous = due;
            return Arriving;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Launch(double headM, double incoming)
        {
            double wave = incoming + (_passing * (headM - (2 * incoming)));

            // Waves fade into denormal numbers, on which processors are very slow.
            _ring[_cursor] = Math.Abs(wave) > 1e-12 ? (float)wave : 0;
            _cursor = _cursor + 1 == _ring.Length ? 0 : _cursor + 1;
            Integral += wave * StepS;
        }
    }
}
