using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// The valve between a tank and one of its links. It throttles the inflow over the last 0.1 m below the tank's top,
/// and the outflow over the last 0.1 m above its bottom. With s as the share of that band that is left, its loss is
/// 200 (1 / s - 1)^2 velocity heads. The flow then falls about in proportion to s, so it dies away without a surge.
/// </summary>
internal sealed class FloatValve
{
    /// <summary>A level this near a limit counts as that limit for the model's controls and rules.</summary>
    public const double ReachedWithinM = 0.01;

    private const double BandM = 0.1;
    private const double LargestBandShare = 0.1;
    private const double HalfOpenLoss = 200;

    /// <summary>It seats short of the limit, at which the solver would shut the link in an instant.</summary>
    private const double SeatM = 0.002;
    private const double LeastOpening = 1e-5;

    private readonly HydraulicState _state;
    private readonly Tank _tank;
    private readonly double _bandM;
    private readonly double _halfOpenResistance;

    public FloatValve(HydraulicState state, Tank tank, Link link)
    {
        _state = state;
        _tank = tank;
        Link = link;
        _bandM = Math.Clamp(LargestBandShare * (tank.MaxLevelM - tank.MinLevelM), SeatM, BandM);
        _halfOpenResistance = Physics.MinorResistance(HalfOpenLoss, MainBore.DiameterM(state, link));
    }

    public Link Link { get; }

    /// <summary>Adds its resistances at the tank's present level to those of its link.</summary>
    public void Throttle()
    {
        double levelM = _state.PressureM(_tank.Index);
        double filling = _tank.CanOverflow ? 0 : Resistance(_tank.MaxLevelM - levelM);
        double draining = Resistance(levelM - _tank.MinLevelM);
        bool fillsForward = Link.To == _tank;
        _state.Gates.Forward[Link.Index] += fillsForward ? filling : draining;
        _state.Gates.Backward[Link.Index] += fillsForward ? draining : filling;
    }

    private double Resistance(double toLimitM)
    {
        double opening = Math.Clamp((toLimitM - SeatM) / _bandM, LeastOpening, 1);
        double excess = (1 / opening) - 1;
        return _halfOpenResistance * excess * excess;
    }
}
