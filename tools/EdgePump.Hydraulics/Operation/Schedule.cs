using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Operates a network as its model says over time: the patterns of demands, reservoir heads and pump speeds, the simple
/// controls and the rules. An extended-period run calls <see cref="Apply"/> at each step, and a simulated plant calls
/// <see cref="Tick"/> each second.
/// </summary>
internal sealed class Schedule
{
    /// <summary>In a simulated plant, demands ramp into each period, because a step would cause water hammer.</summary>
    private const long DemandRampS = 60;

    private readonly HydraulicState _state;
    private readonly TimeOptions _times;
    private readonly Node[] _patternedSources;
    private readonly Link[] _patternedPumps;
    private long _demandPeriod = -1;

    public Schedule(HydraulicState state)
    {
        _state = state;
        _times = state.Network.Times;
        _patternedSources = Array.FindAll(state.Nodes, node => node is Reservoir { HeadPattern: not null });
        _patternedPumps = Array.FindAll(state.Links, link => link is Pump { SpeedPattern: not null });
        Demands = new DemandSchedule(state);
        Controls = new SimpleControls(state);
        Rules = new RuleEngine(state, Demands);
    }

    public DemandSchedule Demands { get; }

    public SimpleControls Controls { get; }

    public RuleEngine Rules { get; }

    /// <summary>Applies the patterns and the controls at the start of an extended-period step.</summary>
    public void Apply(long timeS)
    {
        ApplyPatterns(timeS);
        Controls.Apply(timeS);
    }

    public void ApplyPatterns(long timeS)
    {
        long period = _times.PatternPeriodAt(timeS);
        if (period != _demandPeriod)
        {
            _demandPeriod = period;
            Demands.Apply(period, share: 1);
        }

        ApplySourceHeads(period, share: 1);
        ApplyPumpSpeeds(period);
    }

    /// <summary>Applies the patterns, controls and rules for one whole second of a simulated plant.</summary>
    public void Tick(long timeS)
    {
        long period = _times.PatternPeriodAt(timeS);
        long intoPeriodS = (timeS + _times.PatternStartS) % _times.PatternStepS;
        long rampS = Math.Min(DemandRampS, _times.PatternStepS);
        if (intoPeriodS < rampS && period > _times.PatternPeriodAt(0))
        {
            Demands.Apply(period, (intoPeriodS + 1.0) / rampS);
            _demandPeriod = -1;
        }

        if (intoPeriodS == 0)
        {
            ApplySourceHeads(period, share: 1);
        }

        OperateLinks(timeS);
    }

    /// <summary>Applies the speed patterns, controls and rules for one whole second of a simulated plant.</summary>
    public void OperateLinks(long timeS)
    {
        if ((timeS + _times.PatternStartS) % _times.PatternStepS == 0)
        {
            ApplyPumpSpeeds(_times.PatternPeriodAt(timeS));
        }

        Controls.Apply(timeS);
        Controls.ApplyAtJunctions();
        if (timeS % _times.RuleIntervalS == 0)
        {
            Rules.Apply(timeS, _times.RuleIntervalS);
        }
    }

    /// <summary>Takes the reservoirs' heads of a period. A share under 1 blends them with those before.</summary>
    [MethodImpl(Jit.Hot)]
    public void ApplySourceHeads(long period, double share)
    {
        foreach (Node source in _patternedSources)
        {
            if (!_state.NodeIsOverridden[source.Index])
            {
                _state.HeadM[source.Index] =
                    _state.ElevationM[source.Index] * ((Reservoir)source).HeadPattern!.FactorIn(period, share);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ApplyPumpSpeeds(long period)
    {
        foreach (Link pump in _patternedPumps)
        {
            if (!_state.LinkIsOverridden[pump.Index])
            {
                _state.SetSetting(pump.Index, ((Pump)pump).SpeedPattern!.FactorIn(period));
            }
        }
    }
}
