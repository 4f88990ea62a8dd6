using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>What the model itself does over time: its patterns, controls and rules.</summary>
internal sealed class Schedule
{
    /// <summary>
    /// In a plant, demands slide into each period: if all stepped at once, they would hammer the pipes.
    /// </summary>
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

    /// <summary>For the start of a hydraulic step.</summary>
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
            Demands.Apply(_demandPeriod = period, 1);
        }

        ApplySourcesAndPumps(period);
    }

    /// <summary>For each whole second of a plant's time.</summary>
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
            ApplySourcesAndPumps(period);
        }

        Controls.Apply(timeS);
        Controls.ApplyAtJunctions();
        if (timeS % _times.RuleIntervalS == 0)
        {
            Rules.Apply(timeS, _times.RuleIntervalS);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void ApplySourcesAndPumps(long period)
    {
        foreach (Node source in _patternedSources)
        {
            if (!_state.NodeIsDriven[source.Index])
            {
                _state.HeadM[source.Index] =
                    _state.ElevationM[source.Index] * ((Reservoir)source).HeadPattern!.FactorIn(period);
            }
        }

        foreach (Link pump in _patternedPumps)
        {
            if (!_state.LinkIsDriven[pump.Index])
            {
                _state.SetSetting(pump.Index, ((Pump)pump).SpeedPattern!.FactorIn(period));
            }
        }
    }
}
