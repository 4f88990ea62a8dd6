using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Bursts;

/// <summary>
/// Makes the bursts of a rehearsal: it picks their places, sizes them for their pipes, and repairs them. It goes by the
/// model's state at time zero, and may be used from any thread.
/// </summary>
/// <remarks>
/// A burst is a crack round the pipe that is about 6 mm wide. In a pipe under 150 mm it opens a tenth of the bore. It
/// is made smaller where it would take more than half of the network's demand, or half of any customer's pressure.
/// </remarks>
internal sealed class PipeBursts
{
    private const double ReferenceDiameterM = 0.15;
    private const double ReferenceCoefficient = 0.008;
    private const double OpeningS = 0.1;
    private const double LargestDemandShare = 0.5;
    private const double LargestPressureLossShare = 0.5;
    private const double ShrinkFactor = 0.7;
    private const int MostShrinks = 12;

    // A customer with less than this has no pressure to lose.
    private const double ServedPressureM = 5;

    private readonly PipeNetwork _network;
    private readonly double[] _pressuresM;
    private readonly Junction[] _customers;
    private readonly double _demandM3s;

    /// <exception cref="CannotCompleteException">The model has no solution, or no pipe under pressure.</exception>
    public PipeBursts(PipeNetwork network)
    {
        _network = network;
        var state = new SteadySolver(network);
        _pressuresM = [.. network.Nodes.Select(state.PressureM)];
        Junction[] drawing = [.. network.Junctions.Where(junction => state.DemandM3s(junction) > 0)];
        _customers = Array.FindAll(drawing, junction => state.PressureM(junction) >= ServedPressureM);
        _demandM3s = drawing.Sum(state.DemandM3s);
        InService =
        [
            .. network.Pipes.Where(pipe =>
                state.StatusOf(pipe) != LinkStatus.Closed && PressureM(pipe, pipe.LengthM / 2) > 0),
        ];
        if (InService.Count == 0)
        {
            throw new CannotCompleteException("The network has no open pipe under pressure, so none can burst.");
        }
    }

    /// <summary>The pipes that can burst: those that are open and under pressure, in the model's order.</summary>
    public IReadOnlyList<Pipe> InService { get; }

    /// <summary>The same burst, fully open until now and then shut as a crew would.</summary>
    public static Burst Repaired(Burst burst, double nowS) => District.Repaired(burst, nowS);

    /// <summary>A burst at a place that the seed picks, with each metre of pipe as likely as any other.</summary>
    public Burst Pick(int seed, double atS)
    {
        (Pipe pipe, double offsetM) = Burst.PickPlace(InService, seed);
        return On(pipe, offsetM, atS);
    }

    /// <summary>A burst of a size that suits the pipe, at a distance from its start node.</summary>
    public Burst On(Pipe pipe, double offsetM, double atS)
    {
        double coefficient = CoefficientOf(pipe, offsetM);
        return new Burst(coefficient, new Onset(atS, OpeningS)) { Pipe = pipe.Id, OffsetM = offsetM };
    }

    /// <summary>Where a burst is drawn, in the model's own coordinates; unknown if the model has none there.</summary>
    public SitePoint PositionOf(Burst burst) => burst.Pipe is null
        ? NetworkMap.PositionOf(_network.FindNode(burst.Node!)!)
        : NetworkMap.PositionOn((Pipe)_network.FindLink(burst.Pipe)!, burst.OffsetM);

    private double PressureM(Pipe pipe, double offsetM) =>
        double.Lerp(_pressuresM[pipe.From.Index], _pressuresM[pipe.To.Index], offsetM / pipe.LengthM);

    private double CoefficientOf(Pipe pipe, double offsetM)
    {
        double relativeDiameter = pipe.DiameterM / ReferenceDiameterM;
        double coefficient = ReferenceCoefficient * relativeDiameter * Math.Min(relativeDiameter, 1);
        double pressureM = PressureM(pipe, offsetM);
        if (_demandM3s > 0 && pressureM > 0)
        {
            coefficient = Math.Min(coefficient, LargestDemandShare * _demandM3s / Math.Sqrt(pressureM));
        }

        var state = new SteadySolver(_network);
        for (int shrinks = 0; shrinks < MostShrinks && EmptiesZone(state, pipe, offsetM, coefficient); shrinks++)
        {
            coefficient *= ShrinkFactor;
        }

        return coefficient;
    }

    private bool EmptiesZone(SteadySolver state, Pipe pipe, double offsetM, double coefficient)
    {
        state.SetBurst(pipe, offsetM, coefficient);
        try
        {
            state.Settle();
        }
        catch (CannotCompleteException)
        {
            return true;
        }

        const double KeptShare = 1 - LargestPressureLossShare;
        return _customers.Any(customer => state.PressureM(customer) < KeptShare * _pressuresM[customer.Index]);
    }
}
