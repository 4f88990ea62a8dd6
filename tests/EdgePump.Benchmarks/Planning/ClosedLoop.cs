using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Simulation;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;
using Timeline = EdgePump.Planning.Files.Timeline;

namespace EdgePump.Benchmarks.Planning;

/// <summary>
/// Six real stations run the four reservoirs on a water balance. Plans are made from the levels that they measure and
/// from a forecast learned on the operator's record; the true demand is that forecast times a factor.
/// </summary>
internal sealed class ClosedLoop : IPlant
{
    private const int LearnedDays = 31;

    private readonly SystemFile _file;
    private readonly WaterSystem _system;
    private readonly Func<double, double> _demandFactor;
    private readonly Timeline _forecastM3h;
    private readonly long _startS;
    private readonly double[] _levelsM;
    private readonly double[] _flowsM3h;
    private readonly Dictionary<int, double> _usedTodayM3 = [];
    private Dictionary<string, Pipework> _pipework = [];
    private Plan? _plan;

    /// <param name="demandFactor">The true demand over the forecast, given the seconds from the start.</param>
    public ClosedLoop(string systemPath, Func<double, double> demandFactor)
    {
        _file = SystemFile.Read(systemPath);
        _system = _file.System;
        _demandFactor = demandFactor;
        _levelsM = [.. _file.StartLevelsM];
        LowestM = [.. _levelsM];
        HighestM = [.. _levelsM];
        _flowsM3h = [.. _system.Flows.Select(flow => flow.MinM3h)];
        OperatingRecord record = OperatingRecord.Read(_file.RecordPath!, _system, _file.TableOptions);
        var past = new Horizon((long)record.FirstS, 3600, 24 * LearnedDays);
        _startS = past.EndS;
        IReadOnlyList<ForecastPoint> points = FlowForecast.Make(
            new FlowSeries(past.StartS, past.StepS, record.DemandsM3h(0, past)),
            new DemandCalendar(_system.TimeZone),
            _startS,
            hours: 168);
        _forecastM3h = new Timeline(points.Select(point => (double)point.TimeS), points.Select(point => point.Value));
        Simulator = new Simulator(Scenario(), new SimulatorOptions { Plant = (pipework, _) => Connect(pipework) });
    }

    public Simulator Simulator { get; }

    public double StepS => 0.75;

    public double[] LowestM { get; }

    public double[] HighestM { get; }

    /// <summary>How near any level has come to a hard limit.</summary>
    public double SmallestMarginM =>
        _system.Reservoirs
            .Select((one, index) => Math.Min(LowestM[index] - one.MinLevelM, one.MaxLevelM - HighestM[index]))
            .Min();

    /// <summary>Plans from now as the companion does, and sends the schedules.</summary>
    public (Plan Plan, double LoweredShare) Replan(SolveOptions effort)
    {
        var horizon = new Horizon(_startS + (long)Simulator.NowS, _file.StepS, _file.StepCount);
        double[] demandsM3h = [.. Enumerable.Range(0, horizon.StepCount)
            .Select(step => _forecastM3h.SmoothMean(horizon.TimeS(step), horizon.TimeS(step + 1)))];
        double[] measuredM =
        [
            .. _system.Reservoirs.Select(reservoir =>
                Simulator[reservoir.Station!].Status.Reading(Protocol.Signal.Level)),
        ];
        var request = new PlanRequest(_system, horizon, measuredM, [demandsM3h], _file.Bands, _file.Setting.FlowWeight);
        (Plan plan, double loweredShare) =
            SoftRecoveryPlanner.Solve(request with { UsedTodayM3 = _usedTodayM3 }, effort);
        _plan = plan;
        foreach ((string station, long startTMs, int stepS, IReadOnlyList<int> pumps) in plan.StationSchedules())
        {
            Simulator[station].Command("plan", ("start_t_ms", startTMs), ("step_s", stepS), ("pumps", pumps));
        }

        return (plan, loweredShare);
    }

    public void Advance(double timeS)
    {
        foreach (Pipework station in _pipework.Values)
        {
            station.TurnMotors(StepS);
        }

        if (timeS > 0)
        {
            FindFlows(timeS);
            MoveWater(timeS);
        }

        for (int reservoir = 0; reservoir < _levelsM.Length; reservoir++)
        {
            _pipework[_system.Reservoirs[reservoir].Station!].LevelM = _levelsM[reservoir];
            LowestM[reservoir] = Math.Min(LowestM[reservoir], _levelsM[reservoir]);
            HighestM[reservoir] = Math.Max(HighestM[reservoir], _levelsM[reservoir]);
        }
    }

    private ClosedLoop Connect(IReadOnlyList<Pipework> pipework)
    {
        _pipework = pipework.ToDictionary(station => station.Spec.Id);
        Advance(0);
        return this;
    }

    // The two mains share what the pumps leave, as the plan has them share it, or else as 5 to 3.
    private void FindFlows(double timeS)
    {
        double leftM3h = _demandFactor(timeS) * _forecastM3h.SmoothMean(_startS + timeS, _startS + timeS + StepS);
        for (int index = 0; index < _flowsM3h.Length; index++)
        {
            if (_system.Flows[index] is { Station: { } station } pump)
            {
                int running = _pipework[station].RunningPumps - (pump.OnlyWith is null ? 0 : 1);
                _flowsM3h[index] = pump.MaxM3h * Math.Clamp((double)running / pump.StationPumps, 0, 1);
                leftM3h -= pump.ToZone is null ? 0 : _flowsM3h[index];
            }
        }

        int step = _plan is null ? 0 : (int)((_startS + timeS - _plan.Request.Horizon.StartS) / _file.StepS);
        Plan? inForce = step < _file.StepCount ? _plan : null;
        double partOfA = inForce?.FlowsM3h[^2][step] ?? 5;
        double partOfD = inForce?.FlowsM3h[^1][step] ?? 3;
        _flowsM3h[^2] = leftM3h * partOfA / (partOfA + partOfD);
        _flowsM3h[^1] = leftM3h * partOfD / (partOfA + partOfD);
    }

    private void MoveWater(double timeS)
    {
        for (int index = 0; index < _flowsM3h.Length; index++)
        {
            void Fill(int? reservoir, double flowM3h)
            {
                if (reservoir is { } filled)
                {
                    _levelsM[filled] += flowM3h * StepS / 3600 / _system.Reservoirs[filled].AreaM2;
                }
            }

            Fill(_system.Flows[index].ToReservoir, _flowsM3h[index]);
            Fill(_system.Flows[index].FromReservoir, -_flowsM3h[index]);
        }

        for (int limit = 0; limit < _system.Limits.Count; limit++)
        {
            _usedTodayM3[limit] = timeS % 86400 < StepS
                ? 0
                : _usedTodayM3.GetValueOrDefault(limit) + (_flowsM3h[_system.Limits[limit].Flows[0]] * StepS / 3600);
        }
    }

    private Scenario Scenario() =>
        new()
        {
            Start = DateTimeOffset.FromUnixTimeSeconds(_startS),
            RunInS = 120,
            StepS = StepS,
            Settings = SettingsLayer.Of(
                ("sample.period_s", StepS), ("discharge.channel", 0), ("end.channel", 0), ("flow.channel", 0),
                ("level.range_m", 20)),
            Stations =
            [
                Gauge("tank-a"), Gauge("tank-d"), Pumps("wells-b", 3, 1), Pumps("wells-c", 3, 2),
                Pumps("pumps-b", 2, 0), Pumps("pumps-c", 2, 0),
            ],
        };

    private static StationSpec Gauge(string id) =>
        new(id) { NoiseM = 0.005, Settings = SettingsLayer.Of(("control.mode", "sensor"), ("level.channel", 2)) };

    // The town's pumps relieve A, so its level is the one that they fall back on.
    private StationSpec Pumps(string id, int count, int watched)
    {
        Reservoir reservoir = _system.Reservoirs[watched];
        LevelBand band = _file.Bands[watched]!;
        return new StationSpec(id)
        {
            NoiseM = 0.005,
            Settings = SettingsLayer.Of(
                ("control.mode", "level"),
                ("pump.count", count),
                reservoir.Station == id ? ("level.channel", 2) : ("level.source", reservoir.Station!),
                ("level.min_m", reservoir.MinLevelM + 0.3),
                ("level.start_m", band.LowM + 0.2),
                ("level.stop_m", band.HighM - 0.1),
                ("level.max_m", reservoir.MaxLevelM - 0.1),
                ("level.step_m", 0.1)),
        };
    }
}
