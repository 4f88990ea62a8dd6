using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The interior points of the method of characteristics. Each pipe is cut into reaches that a wave crosses in exactly
/// one time step (Courant number 1). A point stores its two characteristics instead of head H and flow q:
/// <code>
/// forward  C+ = H + B q       B = a / (g A), the pipe's impedance in s/m2
/// backward C- = H - B q       a is the wave speed and A the area
/// </code>
/// One step moves each characteristic to the next point, less the friction loss h of one reach, taken explicitly:
/// <code>
/// C+[i + 1] = C+[i] - h[i]
/// C-[i - 1] = C-[i] + h[i]
/// </code>
/// All pipes lie end to end in one array, so one vector loop serves the whole network. A value that runs off a pipe's
/// end lands in its neighbour, where <see cref="ElasticPipes.Reflect"/> overwrites it with the boundary condition.
/// </summary>
internal sealed class CharacteristicGrid
{
    public const int MaxPoints = 20_000_000;

    /// <summary>The cap on h / (C+ - C-). At 0.5 friction stops the flow in one step; more would reverse it.</summary>
    private const double MaxFrictionShare = 0.5;

    private readonly int[] _firstPoint;
    private readonly int[] _reaches;
    private readonly double[] _impedance;

    /// <summary>By point: a reach loses h = (linear + quadratic |u|) u, where u = C+ - C- = 2 B q.</summary>
    private readonly double[] _linear;
    private readonly double[] _quadratic;
    private readonly int _points;
    private double[] _nextWaves;

    /// <param name="reaches">By link: the number of reaches, or 0 for a link that is not on the grid.</param>
    /// <param name="impedance">By link: B in s/m2.</param>
    public CharacteristicGrid(int[] reaches, double[] impedance)
    {
        _reaches = reaches;
        _impedance = impedance;
        _firstPoint = new int[reaches.Length];
        long points = 1;
        for (int link = 0; link < reaches.Length && points <= MaxPoints; link++)
        {
            _firstPoint[link] = (int)points;
            points += reaches[link] > 0 ? reaches[link] + 1L : 0;
        }

        if (points > MaxPoints)
        {
            throw new InputException(
                $"The time step is too short for this network: it needs more than {MaxPoints:N0} grid points.");
        }

        // The padding lets the last vector of a step read and write past the last pipe.
        _points = (int)points + Vector<double>.Count + 1;
        _linear = new double[_points];
        _quadratic = new double[_points];
        Waves = new double[2 * _points];
        _nextWaves = new double[2 * _points];
    }

    /// <summary>C+ of all points, followed by C- of all points, in m.</summary>
    public double[] Waves { get; private set; }

    public int PointCount => _points - Vector<double>.Count - 2;

    public int Reaches(int link) => _reaches[link];

    public double Impedance(int link) => _impedance[link];

    /// <summary>Where C+ of a pipe's point is in <see cref="Waves"/>. Point 0 is at the pipe's start.</summary>
    public int ForwardIndex(int link, int point) => _firstPoint[link] + point;

    public int BackwardIndex(int link, int point) => _points + _firstPoint[link] + point;

    public double FlowM3s(int link, int point) =>
        (Waves[ForwardIndex(link, point)] - Waves[BackwardIndex(link, point)]) / (2 * _impedance[link]);

    /// <summary>Puts a pipe in steady flow, with a straight hydraulic grade line between its ends.</summary>
    public void Fill(int link, double startHeadM, double endHeadM, double flowM3s)
    {
        for (int point = 0; point <= _reaches[link]; point++)
        {
            double headM = double.Lerp(startHeadM, endHeadM, (double)point / _reaches[link]);
            Waves[ForwardIndex(link, point)] = headM + (_impedance[link] * flowM3s);
            Waves[BackwardIndex(link, point)] = headM - (_impedance[link] * flowM3s);
        }
    }

    /// <summary>Gives a pipe the loss h = (linear + quadratic |q|) q over its whole length.</summary>
    [MethodImpl(Jit.Inline)]
    public void SetFriction(int link, double linear, double quadratic)
    {
        double flowPerWave = 1 / (2 * _impedance[link]);
        double perReach = flowPerWave / _reaches[link];
        _linear.AsSpan(_firstPoint[link], _reaches[link] + 1).Fill(linear * perReach);
        _quadratic.AsSpan(_firstPoint[link], _reaches[link] + 1).Fill(quadratic * perReach * flowPerWave);
    }

    /// <summary>Moves every characteristic on by one time step.</summary>
    [MethodImpl(Jit.Hot)]
    public void Propagate()
    {
        double[] now = Waves;
        double[] next = _nextWaves;
        int count = (_points - 2) / Vector<double>.Count;

        // Views of one length, each shifted as the step needs, spare the loop its checks of bounds.
        ReadOnlySpan<Vector<double>> forwards = Vectors(now, 1, count);
        ReadOnlySpan<Vector<double>> backwards = Vectors(now, _points + 1, count);
        ReadOnlySpan<Vector<double>> linear = Vectors(_linear, 1, count);
        ReadOnlySpan<Vector<double>> quadratic = Vectors(_quadratic, 1, count);
        Span<Vector<double>> nextForwards = Vectors(next, 2, count);
        Span<Vector<double>> nextBackwards = Vectors(next, _points, count);
        var largest = new Vector<double>(MaxFrictionShare);
        for (int i = 0; i < count; i++)
        {
            Vector<double> forward = forwards[i];
            Vector<double> backward = backwards[i];
            Vector<double> difference = forward - backward;
            Vector<double> share = linear[i] + (quadratic[i] * Vector.Abs(difference));
            Vector<double> loss = Vector.MinNative(share, largest) * difference;
            nextForwards[i] = forward - loss;
            nextBackwards[i] = backward + loss;
        }

        Waves = next;
        _nextWaves = now;
    }

    public void AddTo(Snapshot snapshot)
    {
        double[] waves = (double[])Waves.Clone();
        snapshot.Keep(_linear, _quadratic);
        snapshot.OnRestore(() => waves.CopyTo(Waves, 0));
    }

    /// <summary>
    /// Cuts each pipe into the nearest whole number of reaches. It keeps its true impedance, so the rounding causes no
    /// false reflection. A pipe is left off the grid if it is under half a reach long, or if its friction is too high
    /// for an explicit step.
    /// </summary>
    public static CharacteristicGrid For(
        HydraulicState state,
        PipeFriction friction,
        double[] waveSpeedMs,
        double stepS)
    {
        int[] reaches = new int[state.Links.Length];
        double[] impedance = new double[state.Links.Length];
        foreach (Link link in state.Links)
        {
            if (link is Pipe { Index: int index } pipe)
            {
                impedance[index] = waveSpeedMs[index] / (Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM));
                int count = (int)Math.Min(Math.Round(pipe.LengthM / (waveSpeedMs[index] * stepS)), MaxPoints);
                double lossGradient = friction.At(index, state.FlowM3s[index]).Gradient;
                bool frictionDominates = lossGradient > MaxFrictionShare * count * impedance[index];
                reaches[index] = frictionDominates ? 0 : count;
            }
        }

        return new CharacteristicGrid(reaches, impedance);
    }

    [MethodImpl(Jit.Inline)]
    private static Span<Vector<double>> Vectors(double[] values, int first, int count) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan(first))[..count];
}
