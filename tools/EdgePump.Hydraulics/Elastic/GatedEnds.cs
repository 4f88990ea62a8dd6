using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The boundary condition of a pipe's end that has one of the <see cref="Gates"/>. With the gate's resistance r, and
/// the rest as in <see cref="ElasticPipes"/>:
/// <code>
/// C - H = B q + r q |q|        leaving characteristic = C - 2 B q
/// </code>
/// The flow q is solved at the node's last head, and the end then has the admittance 1 / (B + r |q|). That is exact at
/// a tank. Both methods correct what <see cref="ElasticPipes"/> has just done for an open end.
/// </summary>
internal sealed class GatedEnds
{
    private readonly HydraulicState _state;
    private readonly CharacteristicGrid _grid;
    private readonly GatedEnd[] _ends;

    /// <param name="operated">The links that the model opens and shuts. Their gates are at their starts.</param>
    public GatedEnds(HydraulicState state, CharacteristicGrid grid, HashSet<Link> operated)
    {
        _state = state;
        _grid = grid;
        IEnumerable<Link> pipes = state.Gates.Links.Where(link => grid.Reaches(link) > 0).Select(i => state.Links[i]);
        _ends = [.. pipes.Select(pipe => EndOf(pipe, isAtStart: pipe.To is not Tank || operated.Contains(pipe)))];
    }

    public bool IsAtStart(int link) => Array.Exists(_ends, end => end.Link == link && end.IsAtStart);

    [MethodImpl(Jit.Hot)]
    public void ThrottleInflows(CharacteristicInflow inflow, ElasticPipes pipes)
    {
        foreach (ref GatedEnd end in _ends.AsSpan())
        {
            double arrivingM = _grid.Waves[end.Arriving];
            double drivingM = arrivingM - _state.HeadM[end.Node];
            double resistance = _state.Gates.Resistance(end.Link, end.IsAtStart ? -drivingM : drivingM);
            end.Admittance = 0;
            if (resistance > 0 && !(end.IsAtStart && pipes.IsShutAtStart(end.Link)))
            {
                double impedance = _grid.Impedance(end.Link);
                double root = Math.Sqrt((impedance * impedance) + (4 * resistance * Math.Abs(drivingM)));
                end.Admittance = 2 / (impedance + root);
                double lost = (1 / impedance) - end.Admittance;
                inflow.AtZeroHeadM3s[end.Node] -= lost * arrivingM;
                inflow.Admittance[end.Node] -= lost;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Reflect()
    {
        foreach (ref readonly GatedEnd end in _ends.AsSpan())
        {
            if (end.Admittance > 0)
            {
                double arrivingM = _grid.Waves[end.Arriving];
                double flowM3s = end.Admittance * (arrivingM - _state.HeadM[end.Node]);
                _grid.Waves[end.Leaving] = arrivingM - (2 * _grid.Impedance(end.Link) * flowM3s);
            }
        }
    }

    private GatedEnd EndOf(Link pipe, bool isAtStart)
    {
        int point = isAtStart ? 0 : _grid.Reaches(pipe.Index);
        int forward = _grid.ForwardIndex(pipe.Index, point);
        int backward = _grid.BackwardIndex(pipe.Index, point);
        return isAtStart
            ? new GatedEnd(pipe.Index, pipe.From.Index, backward, forward, IsAtStart: true)
            : new GatedEnd(pipe.Index, pipe.To.Index, forward, backward, IsAtStart: false);
    }

    private record struct GatedEnd(int Link, int Node, int Arriving, int Leaving, bool IsAtStart)
    {
        /// <summary>That of the present step, or 0 while the gate has no effect.</summary>
        public double Admittance { get; set; }
    }
}
