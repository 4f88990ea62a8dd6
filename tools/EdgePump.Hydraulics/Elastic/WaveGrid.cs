using System.Numerics;
using System.Runtime.CompilerServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The points of all elastic pipes, end to end in one array. Each point holds the two characteristics, forward = H + B
/// q and
/// backward = H - B q with the impedance B = a / (g A). A step moves each by one point, less the friction of one reach,
/// so one vector loop serves every pipe. What runs off a pipe's end is overwritten by the wave that its node sends
/// back.
/// </summary>
internal sealed class WaveGrid
{
    public const int MaxPoints = 20_000_000;

    /// <summary>
    /// Friction may take no more of a flow than this in one step, or the explicit step would overshoot.
    /// </summary>
    private const double LargestFrictionShare = 0.5;

    private readonly int[] _first;
    private readonly int[] _reaches;
    private readonly double[] _impedance;

    /// <summary>A reach loses (linear + quadratic |u|) u of head, where u = forward - backward = 2 B q.</summary>
    private readonly double[] _linear;
    private readonly double[] _quadratic;
    private readonly int _points;
    private double[] _spare;

    /// <param name="reaches">By link; 0 for one that is not on the grid.</param>
    public WaveGrid(int[] reaches, double[] impedance)
    {
        _reaches = reaches;
        _impedance = impedance;
        _first = new int[reaches.Length];
        long points = 1;
        for (int link = 0; link < reaches.Length && points <= MaxPoints; link++)
        {
            _first[link] = (int)points;
            points += reaches[link] > 0 ? reaches[link] + 1L : 0;
        }

        if (points > MaxPoints)
        {
            throw new InputException(
                $"The time step is too short for this network: it needs more than {MaxPoints:N0} grid points.");
        }

        _points = (int)points + Vector<double>.Count + 1;
        _linear = new double[_points];
        _quadratic = new double[_points];
        Waves = new double[2 * _points];
        _spare = new double[2 * _points];
    }

    /// <summary>The forward waves of all points, and then the backward ones.</summary>
    public double[] Waves { get; private set; }

    public int PointCount => _points - Vector<double>.Count - 2;

    public int Reaches(int link) => _reaches[link];

    public double Impedance(int link) => _impedance[link];

    public int Forward(int link, int point) => _first[link] + point;

    public int Backward(int link, int point) => _points + _first[link] + point;

    public double FlowM3s(int link, int point) =>
        (Waves[Forward(link, point)] - Waves[Backward(link, point)]) / (2 * _impedance[link]);

    public void Fill(int link, double startHeadM, double endHeadM, double flowM3s)
    {
        for (int point = 0; point <= _reaches[link]; point++)
        {
            double headM = double.Lerp(startHeadM, endHeadM, (double)point / _reaches[link]);
            Waves[Forward(link, point)] = headM + (_impedance[link] * flowM3s);
            Waves[Backward(link, point)] = headM - (_impedance[link] * flowM3s);
        }
    }

    /// <summary>Gives a pipe the loss h = (linear + quadratic |q|) q over its whole length.</summary>
    [MethodImpl(Jit.Inline)]
    public void SetFriction(int link, double linear, double quadratic)
    {
        double flowPerWave = 1 / (2 * _impedance[link]);
        double perReach = flowPerWave / _reaches[link];
        _linear.AsSpan(_first[link], _reaches[link] + 1).Fill(linear * perReach);
        _quadratic.AsSpan(_first[link], _reaches[link] + 1).Fill(quadratic * perReach * flowPerWave);
    }

    [MethodImpl(Jit.Hot)]
    public void Propagate()
    {
        double[] now = Waves;
        double[] next = _spare;
        double[] linear = _linear;
        double[] quadratic = _quadratic;
        int points = _points;
        var largest = new Vector<double>(LargestFrictionShare);
        for (int i = 1; i < points - Vector<double>.Count; i += Vector<double>.Count)
        {
            var forward = new Vector<double>(now, i);
            var backward = new Vector<double>(now, points + i);
            Vector<double> swing = forward - backward;
            Vector<double> share =
                new Vector<double>(linear, i) + (new Vector<double>(quadratic, i) * Vector.Abs(swing));
            Vector<double> loss = Vector.MinNative(share, largest) * swing;
            (forward - loss).CopyTo(next, i + 1);
            (backward + loss).CopyTo(next, points + i - 1);
        }

        Waves = next;
        _spare = now;
    }

    public void AddTo(Snapshot snapshot)
    {
        double[] waves = (double[])Waves.Clone();
        snapshot.Keep(_linear, _quadratic);
        snapshot.OnRestore(() => waves.CopyTo(Waves, 0));
    }

    /// <summary>
    /// Cuts each pipe into the nearest whole number of reaches, keeping its true impedance so that rounding reflects
    /// nothing. A pipe under half a reach, or so throttled that friction swamps its waves, is left off the grid.
    /// </summary>
    public static WaveGrid For(HydraulicState state, PipeFriction friction, double[] waveSpeedMs, double stepS)
    {
        int[] reaches = new int[state.Links.Length];
        double[] impedance = new double[state.Links.Length];
        foreach (Link link in state.Links)
        {
            if (link is Pipe { Index: int index } pipe)
            {
                impedance[index] = waveSpeedMs[index] / (Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM));
                int count = (int)Math.Min(Math.Round(pipe.LengthM / (waveSpeedMs[index] * stepS)), MaxPoints);
                bool swamped =
                    friction.At(index, state.FlowM3s[index]).Gradient > LargestFrictionShare * count * impedance[index];
                reaches[index] = swamped ? 0 : count;
            }
        }

        return new WaveGrid(reaches, impedance);
    }
}
