using EdgePump.Common;
using EdgePump.Hydraulics;
using MathNet.Numerics.RootFinding;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A network in which every junction leaks. It takes the network over: the leaks replace any emitters.
/// </summary>
public sealed class NetworkZone : ILeakyZone
{
    private const double HighestDischargeM = 1280;

    private readonly PipeNetwork _network;
    private readonly Node _source;
    private readonly bool _leakIsInDemand;
    private readonly Junction[] _junctions;
    private readonly Junction[] _watched;
    private SteadySolver? _solver;

    /// <param name="leakIsInDemand">The demands already contain the leakage, so it adds no flow.</param>
    /// <param name="groundM">What the discharge is measured from. By default a tank's floor, or the junction next to a
    /// reservoir.</param>
    /// <param name="watchesDemandsOnly">Junctions without a demand may have any pressure.</param>
    public NetworkZone(
        PipeNetwork network,
        string sourceId,
        bool leakIsInDemand,
        double? groundM = null,
        bool watchesDemandsOnly = false)
    {
        _network = network;
        _leakIsInDemand = leakIsInDemand;
        _junctions = [.. network.Junctions];
        _source = network.FindNode(sourceId) is { } node and not Junction ? node : throw new InputException(
            $"'{sourceId}' is not a reservoir or a tank of the network. It has "
            + $"{string.Join(", ", network.Nodes.Where(other => other is not Junction).Take(10))}.");
        _watched = [.. _junctions.Where(junction => !watchesDemandsOnly || BaseDemandM3s(junction) > 0)];
        GroundM = groundM
            ?? (
                _source is Tank
                    ? _source.ElevationM
                    : Neighbours().Select(junction => junction.ElevationM).FirstOrDefault());
        if (_watched.Length == 0)
        {
            throw new InputException("The network has no junction whose pressure is to be kept.");
        }
    }

    public double GroundM { get; }

    public LeakLaw Leak
    {
        get;
        set => (field, _solver) = (value, null);
    } = new(0);

    /// <summary>
    /// The model's own demand in each hour from midnight, over its base demand; null if it is the same all day.
    /// </summary>
    public double[]? OwnDemandRatios()
    {
        double baseM3s = _junctions.Sum(BaseDemandM3s);
        var solver = new SteadySolver(_network);
        double RatioAt(int hour)
        {
            solver.SetPatternTime(((hour * 3600L) + 86400 - _network.Times.StartClockS) % 86400);
            solver.Settle();
            return Math.Max(0, _junctions.Sum(solver.DemandM3s) / baseM3s);
        }

        return
            baseM3s > 0
            && _network.Patterns.Count > 0
            && Enumerable.Range(0, 24).Select(RatioAt).ToArray() is var ratios
            && ratios.Max() - ratios.Min() > 1e-6
            ? ratios
            : null;
    }

    public ZoneState At(double dischargeM, double demandRatio)
    {
        SteadySolver solver = _solver ??= NewSolver();
        solver.SetSourceHead(_source, GroundM + dischargeM);
        Array.ForEach(_junctions, junction => solver.SetDemand(junction, demandRatio * BaseDemandM3s(junction)));
        solver.Settle();
        Junction lowest = _watched.MinBy(solver.PressureM)!;
        return new ZoneState(
            dischargeM, solver.PressureM(lowest), -3600 * solver.OutflowM3s(_source),
            _junctions.Sum(junction => Leak.FlowM3h(solver.PressureM(junction))), lowest.Id);
    }

    public ZoneState Keeping(double minPressureM, double demandRatio)
    {
        double Surplus(double dischargeM) => At(dischargeM, demandRatio).EndM - minPressureM;
        double lowM = 0;
        double highM = 80;
        for (; At(highM, demandRatio) is var state && state.EndM < minPressureM; (lowM, highM) = (highM, 2 * highM))
        {
            if (highM >= HighestDischargeM)
            {
                throw new CannotCompleteException(
                    $"Even {highM} m at {_source} leaves junction {state.EndNode} at {state.EndM:0.#} m. "
                        + "Does a valve or another source set its pressure? If it has no demand, "
                        + "--demand-nodes-only leaves it out.");
            }
        }

        return At(Surplus(lowM) >= 0 ? lowM : Brent.FindRoot(Surplus, lowM, highM, accuracy: 1e-4), demandRatio);
    }

    private double BaseDemandM3s(Junction junction) =>
        junction.Demands.Sum(demand => demand.BaseM3s) * _network.Options.DemandMultiplier;

    private IEnumerable<Junction> Neighbours() =>
        _network
            .Links.Select(link =>
                link.From == _source ? link.To
                : link.To == _source ? link.From
                : null)
            .OfType<Junction>();

    private SteadySolver NewSolver()
    {
        Array.ForEach(_junctions, junction => junction.EmitterCoefficient = _leakIsInDemand ? 0 : Leak.Coefficient);
        _network.Options.EmitterExponent = Leak.Exponent;
        _network.Options.EmitterBackflow = false;
        _network.Options.PressureDriven = false;
        return new SteadySolver(_network);
    }
}
