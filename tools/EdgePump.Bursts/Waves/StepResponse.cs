using System.Runtime.CompilerServices;
using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// Simulates the water hammer that a step of 1 m3/s at one sensor's node causes in the linearised network, and keeps
/// the result for every pipe. A linear network is reciprocal: source and receiver may change places. So this one
/// simulation gives what the sensor would record for a burst at any point.
/// </summary>
/// <remarks>
/// This is the method of characteristics without interior points. Each pipe is two <see cref="DelayLine"/>s, one for
/// each direction. In each time step, with the wave a that arrives from a line of admittance Y:
/// <code>
/// Q[n] = sum over the lines that end at node n of 2 a Y      plus 1 at the sensor's node
/// H[n] = sum over the nodes m coupled to n of Z[n,m] Q[m]    Z is the node impedance, in s/m2
/// </code>
/// and each line then sends on a wave that follows from H at its start. The head at a point of a pipe is the sum of
/// its two waves, each delayed by its way to that point. The waves' time integrals are what is stored, because the
/// integral of a step response is the ramp response, and a burst's flow is modelled as a sum of ramps.
/// </remarks>
internal sealed class StepResponse
{
    /// <summary>The length of the simulation.</summary>
    public const double HorizonS = 20;

    public const double StepS = 0.0125;

    private const int StepsPerSample = 2;
    private const double SamplePeriodS = StepS * StepsPerSample;
    private const int SampleCount = (int)(HorizonS / SamplePeriodS) + 1;

    // Limits the memory for a large network. The pipes nearest to the sensor are kept.
    private const int MaxPipes = 4000;

    private readonly WaveGraph _graph;

    // By line, the integral of the wave that enters it; null for a pipe that is left out.
    private readonly float[]?[] _integrals;

    /// <param name="travelTimes">The travel times from the sensor's node.</param>
    public StepResponse(WaveGraph graph, TravelTimeField travelTimes)
    {
        _graph = graph;
        int[] pipes = PipesWithinHorizon(travelTimes);
        int[] lineIds = [.. pipes.Order().SelectMany(pipe => new[] { ForwardLine(pipe), BackwardLine(pipe) })];
        _integrals = new float[2 * graph.Pipes.Length][];
        foreach (int id in lineIds)
        {
            _integrals[id] = new float[SampleCount];
        }

        SizeBytes = (long)lineIds.Length * SampleCount * sizeof(float);
        Simulate(lineIds, travelTimes.Source);
    }

    public long SizeBytes { get; }

    /// <summary>
    /// Gives the change of head at the sensor for a flow at <paramref name="point"/> that rises by 1 m3/s each second.
    /// Entry i of <paramref name="headsM"/> is for the time <c>startS + timeScale * lagsS[i]</c> after the flow began.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RampResponse(
        GraphPoint point, double startS, double timeScale, ReadOnlySpan<float> lagsS, Span<float> headsM)
    {
        float[]? forward = _integrals[ForwardLine(point.Pipe)];
        float[]? backward = _integrals[BackwardLine(point.Pipe)];
        if (forward is null || backward is null)
        {
            headsM.Clear();
            return;
        }

        // From here on, times are counted in samples.
        double delayS = _graph.Pipes[point.Pipe].DelayS;
        float forwardStart = (float)((startS - (point.Along * delayS)) / SamplePeriodS);
        float backwardStart = (float)((startS - ((1 - point.Along) * delayS)) / SamplePeriodS);
        float samplesPerS = (float)(timeScale / SamplePeriodS);
        for (int index = 0; index < lagsS.Length; index++)
        {
            float lag = lagsS[index] * samplesPerS;
            headsM[index] = Interpolate(forward, forwardStart + lag) + Interpolate(backward, backwardStart + lag);
        }
    }

    private static int ForwardLine(int pipe) => 2 * pipe;

    private static int BackwardLine(int pipe) => (2 * pipe) + 1;

    // Zero before the first sample, and extrapolated beyond the last.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Interpolate(float[] samples, float position)
    {
        if (position <= 0)
        {
            return 0;
        }

        int before = Math.Min((int)position, SampleCount - 2);
        return samples[before] + ((position - before) * (samples[before + 1] - samples[before]));
    }

    private int[] PipesWithinHorizon(TravelTimeField travelTimes)
    {
        double ReachedAtS(int pipe) =>
            Math.Min(travelTimes.At(_graph.Pipes[pipe].From).TimeS, travelTimes.At(_graph.Pipes[pipe].To).TimeS);

        IEnumerable<int> reached = Enumerable.Range(0, _graph.Pipes.Length).Where(pipe => ReachedAtS(pipe) < HorizonS);
        return [.. reached.OrderBy(ReachedAtS).Take(MaxPipes)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Simulate(int[] lineIds, int sensorNode)
    {
        DelayLine[] lines = Array.ConvertAll(lineIds, id => new DelayLine(_graph.Pipes[id / 2], id % 2 == 0));
        IEnumerable<int> ends = lines.Select(line => line.StartNode).Append(sensorNode);
        int[] nodes = [.. ends.SelectMany(node => _graph.Couplings[node]).Select(coupling => coupling.Node).Distinct()];
        double[] inflowsM3s = new double[_graph.NodeCount];
        double[] headsM = new double[_graph.NodeCount];
        for (int step = 1; step <= (SampleCount - 1) * StepsPerSample; step++)
        {
            Array.Clear(inflowsM3s);
            inflowsM3s[sensorNode] = 1;
            foreach (ref DelayLine line in lines.AsSpan())
            {
                inflowsM3s[line.EndNode] += 2 * line.Receive() * line.Admittance;
            }

            foreach (int node in nodes)
            {
                double headM = 0;
                foreach (Coupling coupling in _graph.Couplings[node])
                {
                    headM += coupling.Impedance * inflowsM3s[coupling.Node];
                }

                headsM[node] = headM;
            }

            for (int index = 0; index < lines.Length; index++)
            {
                // A pipe's two lines are neighbours in the array.
                int opposite = index ^ 1;
                ref DelayLine line = ref lines[index];
                line.Send(headsM[line.StartNode], lines[opposite].Arriving);
                if (step % StepsPerSample == 0)
                {
                    _integrals[lineIds[index]]![step / StepsPerSample] = (float)line.Integral;
                }
            }
        }
    }
}
