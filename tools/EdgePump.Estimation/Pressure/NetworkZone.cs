using EdgePump.Common;
using EdgePump.Hydraulics;
using MathNet.Numerics.RootFinding;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A supply zone given by a network model, in which one reservoir or tank stands for the pump station's outlet, or
/// the part of one that a pressure-reducing valve feeds. Every junction of the zone leaks by the same law, at its own
/// pressure.
/// </summary>
/// <remarks>
/// It changes the network that it is given: the leaks replace any emitters, and demands no longer depend on pressure.
/// </remarks>
public sealed class NetworkZone : ILeakyZone
{
    // The search for a discharge pressure doubles its upper end from the first of these to at most the second.
    private const double InitialUpperDischargeM = 80;
    private const double MaxDischargeM = 1280;
    private const double DischargeToleranceM = 1e-4;

    private const int MaxSourcesListed = 10;
    private const int SecondsPerDay = 86_400;
    private const double NegligibleRatioRange = 1e-6;

    private readonly PipeNetwork _network;
    private readonly Node _source;
    private readonly ReducedZone? _reduced;
    private readonly bool _leakIsInDemand;
    private readonly bool _watchesDemandsOnly;

    /// <summary>The zone's junctions: all of the network's, unless the source is a valve.</summary>
    private readonly Junction[] _junctions;

    /// <summary>The junctions at which the minimum pressure must be kept.</summary>
    private readonly Junction[] _protectedJunctions;

    /// <summary>It is made when first needed, and again after the leak law has changed.</summary>
    private SteadySolver? _solver;

    /// <param name="sourceId">
    /// The reservoir or tank that stands for the station, or else a pressure-reducing valve or its outlet.
    /// </param>
    /// <param name="leakIsInDemand">The demands already contain the leakage, so it adds no flow.</param>
    /// <param name="groundM">
    /// The elevation that the discharge pressure is measured from. By default it is that of a tank's floor, of the
    /// junction next to a reservoir, or of a valve's outlet.
    /// </param>
    /// <param name="watchesDemandsOnly">Junctions without a demand may have any pressure.</param>
    /// <exception cref="InputException">
    /// There is no such source, or no junction whose pressure is to be kept.
    /// </exception>
    public NetworkZone(
        PipeNetwork network,
        string sourceId,
        bool leakIsInDemand,
        double? groundM = null,
        bool watchesDemandsOnly = false)
    {
        _network = network;
        _reduced = network.FindNode(sourceId) is null or Junction ? ReducedZone.Find(network, sourceId) : null;
        _source = _reduced?.Valve.To ?? FindSource(network, sourceId);
        _watchesDemandsOnly = watchesDemandsOnly;
        _leakIsInDemand = leakIsInDemand;
        _junctions = _reduced?.Junctions ?? [.. network.Junctions];
        _protectedJunctions = Array.FindAll(_junctions, IsProtected);
        if (_protectedJunctions.Length == 0)
        {
            throw new InputException("The network has no junction whose pressure is to be kept.");
        }

        GroundM = groundM ?? DefaultGroundM();
    }

    /// <summary>The elevation that the discharge pressure is measured from.</summary>
    public double GroundM { get; }

    /// <summary>The pressure-reducing valve that is the source, or null for a reservoir or tank.</summary>
    public Valve? Valve => _reduced?.Valve;

    /// <summary>The other reducing valves that feed a valve's zone. Their settings move with its own.</summary>
    public IReadOnlyList<Valve> PartnerValves => _reduced?.Partners ?? [];

    /// <summary>The tanks and reservoirs in a valve's zone, which may hold its pressure up.</summary>
    public IReadOnlyList<Node> StoresBehindValve => _reduced?.Stores ?? [];

    /// <summary>The leakage of each junction.</summary>
    public LeakLaw Leak
    {
        get;
        set
        {
            field = value;
            _solver = null;
        }
    } = new(0);

    /// <summary>
    /// For each hour from midnight, the total demand by the model's own patterns over its base demand. It is null if
    /// that is the same all day.
    /// </summary>
    public double[]? OwnDemandRatios()
    {
        double baseM3s = _junctions.Sum(BaseDemandM3s);
        var solver = new SteadySolver(_network);
        if (baseM3s <= 0 || _network.Patterns.Count == 0)
        {
            return null;
        }

        double[] ratios = new double[24];
        for (int hour = 0; hour < 24; hour++)
        {
            solver.SetPatternTime(((hour * 3600L) + SecondsPerDay - _network.Times.StartClockS) % SecondsPerDay);
            solver.Settle();
            ratios[hour] = Math.Max(0, _junctions.Sum(solver.DemandM3s) / baseM3s);
        }

        return ratios.Max() - ratios.Min() > NegligibleRatioRange ? ratios : null;
    }

    /// <inheritdoc/>
    public ZoneState At(double dischargeM, double demandRatio)
    {
        _solver ??= NewSolver();
        SteadySolver solver = _solver;
        if (_reduced is null)
        {
            solver.SetSourceHead(_source, GroundM + dischargeM);
        }
        else
        {
            _reduced.SetHead(solver, GroundM + dischargeM);
        }

        foreach (Junction junction in _network.Junctions)
        {
            solver.SetDemand(junction, demandRatio * BaseDemandM3s(junction));
        }

        solver.Settle();
        IEnumerable<Junction> starved = _reduced?.StarvedJunctions(solver).Where(IsProtected) ?? [];
        Junction lowest = _protectedJunctions.Concat(starved).MinBy(solver.PressureM)!;
        double flowM3h = 3600 * (Valve is null ? -solver.OutflowM3s(_source) : solver.FlowM3s(Valve));
        double leakM3h = _junctions.Sum(junction => Leak.FlowM3h(solver.PressureM(junction)));
        return new ZoneState(dischargeM, solver.PressureM(lowest), flowM3h, leakM3h, lowest.Id);
    }

    /// <summary>
    /// The zone at the lowest discharge pressure that keeps a minimum pressure everywhere. That pressure is bracketed
    /// by doubling, and then found by Brent's method.
    /// </summary>
    /// <exception cref="CannotCompleteException">No discharge pressure is enough.</exception>
    public ZoneState Keeping(double minPressureM, double demandRatio)
    {
        double lowM = 0;
        double highM = InitialUpperDischargeM;
        ZoneState atHigh = At(highM, demandRatio);
        while (atHigh.EndM < minPressureM)
        {
            if (highM >= MaxDischargeM && Valve is not null)
            {
                throw new CannotCompleteException(
                    $"Even wide open, valve {Valve.Id} leaves junction {atHigh.EndNode} at {atHigh.EndM:0.#} m. "
                        + "If it has no demand, --demand-nodes-only leaves it out.");
            }

            if (highM >= MaxDischargeM)
            {
                throw new CannotCompleteException(
                    $"Even {highM} m at {_source} leaves junction {atHigh.EndNode} at {atHigh.EndM:0.#} m. "
                        + "Does a valve or another source set its pressure? If it has no demand, "
                        + "--demand-nodes-only leaves it out.");
            }

            lowM = highM;
            highM *= 2;
            atHigh = At(highM, demandRatio);
        }

        double SurplusM(double dischargeM) => At(dischargeM, demandRatio).EndM - minPressureM;
        double neededM = SurplusM(lowM) >= 0 ? lowM : Brent.FindRoot(SurplusM, lowM, highM, DischargeToleranceM);
        return At(neededM, demandRatio);
    }

    private static Node FindSource(PipeNetwork network, string id)
    {
        if (network.FindNode(id) is { } source and not Junction)
        {
            return source;
        }

        IEnumerable<object> stores = network.Nodes.Where(node => node is not Junction);
        IEnumerable<object> valves = network.Valves.Where(valve => valve.Kind == ValveKind.PressureReducing);
        string sources = string.Join(", ", stores.Concat(valves).Take(MaxSourcesListed));
        throw new InputException(
            $"'{id}' is not a reservoir or a tank of the network, nor a pressure-reducing valve or its outlet. "
                + $"It has {sources}.");
    }

    private bool IsProtected(Junction junction) => !_watchesDemandsOnly || BaseDemandM3s(junction) > 0;

    private double BaseDemandM3s(Junction junction) =>
        junction.Demands.Sum(demand => demand.BaseM3s) * _network.Options.DemandMultiplier;

    private double DefaultGroundM()
    {
        if (_source is not Reservoir)
        {
            return _source.ElevationM;
        }

        IEnumerable<Node> neighbours = _network.Links
            .Where(link => link.From == _source || link.To == _source)
            .Select(link => link.From == _source ? link.To : link.From);
        return neighbours.OfType<Junction>().FirstOrDefault()?.ElevationM ?? 0;
    }

    private SteadySolver NewSolver()
    {
        foreach (Junction junction in _network.Junctions)
        {
            junction.EmitterCoefficient = 0;
        }

        foreach (Junction junction in _junctions)
        {
            junction.EmitterCoefficient = _leakIsInDemand ? 0 : Leak.Coefficient;
        }

        _network.Options.EmitterExponent = Leak.Exponent;
        _network.Options.EmitterBackflow = false;
        _network.Options.PressureDriven = false;
        return new SteadySolver(_network);
    }
}
