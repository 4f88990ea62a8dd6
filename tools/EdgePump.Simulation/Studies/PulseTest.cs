using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// One test of the stations' gains, with the oscillation guard off. The demand rises by 20 % for a minute, and after
/// another minute the pressures' swing is measured in two windows. The gains pass if no station trips and
/// <code>
///   late swing &lt;= HarmlessSwingM,  or  late swing &lt;= 2 m and late swing &lt;= 0.7 early swing
/// </code>
/// </summary>
internal sealed class PulseTest
{
    private const double PulseS = 60;
    private const double PulseRampS = 5;
    private const double PulseHeight = 0.2;
    private const double PauseS = 60;
    private const double SamplePeriodS = 0.1;
    private const double LargestSwingM = 2;
    private const double MaxDecayRatio = 0.7;

    // An output this close to a limit, in percent or metres, counts as being at it.
    private const double LimitMargin = 0.1;

    private readonly Simulator _simulator;
    private readonly double _demandFactor;
    private readonly Dictionary<string, double> _earlySwingsM;
    private readonly Dictionary<string, double> _lateSwingsM;

    /// <summary>Runs the test.</summary>
    /// <param name="quiet">A scenario with no disturbance of its own.</param>
    /// <param name="demandFactor">Multiplies its demand at 0 s.</param>
    /// <param name="windowS">The length of each window, which must hold the slowest loop's period.</param>
    public PulseTest(Scenario quiet, double demandFactor, double windowS, CancellationToken cancellation)
    {
        _demandFactor = demandFactor;
        DemandSpec steady = quiet.Demand with { Pattern = [quiet.Demand.FactorAt(0) * demandFactor], NoisePct = 0 };
        _simulator = new Simulator(quiet.WithSetting("guard.enabled", false) with { Demand = steady });
        var pulse = new Onset(0, PulseRampS, UntilS: PulseS);
        _simulator.Stepped += timeS => _simulator.Loads.DemandFactor = 1 + (PulseHeight * pulse.ShareAt(timeS));
        _simulator.RunUntil(PulseS + PauseS, cancellation);
        _earlySwingsM = MeasureSwingsM(windowS, cancellation);
        _lateSwingsM = MeasureSwingsM(windowS, cancellation);
    }

    /// <summary>A swing this small passes even if it lasts.</summary>
    public double HarmlessSwingM { get; init; } = 0.5;

    /// <summary>The outcome for one station's gains.</summary>
    /// <param name="watched">The stations whose pressures and trips count.</param>
    public GainTrial TrialOf(string station, IEnumerable<string> watched)
    {
        string[] ids = [.. watched];
        double earlyM = ids.Max(id => _earlySwingsM[id]);
        double lateM = ids.Max(id => _lateSwingsM[id]);
        string? objection = FindObjection(ids, earlyM, lateM);
        return new GainTrial(_demandFactor * 100, earlyM, lateM, objection, IsInControl(_simulator[station]));
    }

    /// <summary>Whether the station runs its own loop, with no output at a limit.</summary>
    private static bool IsInControl(SimulatedStation station)
    {
        StationStatus status = station.Status;
        Settings settings = station.Settings;
        bool IsBetween(double value, ParameterId low, ParameterId high) =>
            value > settings.Number(low) + LimitMargin && value < settings.Number(high) - LimitMargin;

        bool isRunningNormally = status.State == StationState.Running && !status.IsActive(Alarm.Degraded);
        bool isOutputFree = settings.Mode == ControlMode.Valve
            ? status.ValvePct > settings.LowestValvePct + LimitMargin
                && status.ValvePct < settings.Number(ParameterId.ValveMaxPct) - LimitMargin
            : IsBetween(status.SpeedPct, ParameterId.PumpMinSpeedPct, ParameterId.PumpMaxSpeedPct);
        bool isInnerSetpointFree = status.Loop != ControlLoop.Cascade
            || IsBetween(status.DischargeSetpointM, ParameterId.DischargeMinM, ParameterId.DischargeMaxM);
        return isRunningNormally && isOutputFree && isInnerSetpointFree;
    }

    private string? FindObjection(string[] watched, double earlyM, double lateM)
    {
        if (Array.Find(watched, id => _simulator[id].Status.State == StationState.Tripped) is { } tripped)
        {
            return $"station {tripped} tripped";
        }

        bool diesDown = lateM <= HarmlessSwingM || (lateM <= LargestSwingM && lateM <= MaxDecayRatio * earlyM);
        return diesDown ? null : $"the pressure keeps swinging by {lateM:0.0} m";
    }

    /// <summary>Runs for one window, and returns each station's largest swing of end or discharge pressure.</summary>
    private Dictionary<string, double> MeasureSwingsM(double windowS, CancellationToken cancellation)
    {
        var meters = _simulator.Stations
            .Select(station => (Station: station, End: new SwingMeter(), Discharge: new SwingMeter()))
            .ToList();
        double endS = _simulator.NowS + windowS;
        while (_simulator.NowS < endS)
        {
            _simulator.RunUntil(_simulator.NowS + SamplePeriodS, cancellation);
            foreach ((SimulatedStation station, SwingMeter end, SwingMeter discharge) in meters)
            {
                end.Add(station.Pipework.EndM);
                discharge.Add(station.Pipework.DischargeM);
            }
        }

        return meters.ToDictionary(each => each.Station.Id, each => Math.Max(each.End.Size, each.Discharge.Size));
    }
}
