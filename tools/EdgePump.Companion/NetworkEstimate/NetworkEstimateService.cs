using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// Estimates the pressure at every junction from the stations' few sensors. Once a step it gives their mean readings to
/// a Kalman filter on the network model (<see cref="DemandFilter"/>), and passes the result to the
/// <see cref="SetpointTrimController"/>. The estimate is marked as unreliable while the filter settles, and while any
/// sensor is missing or an outlier.
/// </summary>
internal sealed class NetworkEstimateService(
    EstimateSettings settings,
    TelemetryAverager readings,
    SetpointTrimController trims,
    Site site,
    TimeProvider time,
    ILogger<NetworkEstimateService> log
) : PeriodicService(TimeSpan.FromSeconds(settings.StepS), time, log)
{
    public const int SettlingSteps = 12;
    public const string BeforeFirstStep = "the first step has not ended yet";

    private readonly TimeProvider _time = time;
    private readonly SemaphoreSlim _stepLock = new(1);
    private EstimateStatus _lastStep = new(null, BeforeFirstStep);
    private bool _hasStarted;
    private DemandFilter? _filter;
    private long _originS;
    private int _steps;

    public EstimateSettings Settings => settings;

    /// <summary>The last step's estimate, with the sensors as they are now: a step can be 15 minutes old.</summary>
    public EstimateStatus Status
    {
        get
        {
            EstimateStatus last = _lastStep;
            EstimateSensor[] sensors =
            [
                .. settings.Sensors.Select((sensor, index) => AsOfNow(sensor, last.Sensors.ElementAtOrDefault(index))),
            ];
            EstimateSensor? silent = sensors.FirstOrDefault(sensor => sensor.State == "silent");
            return last with { Sensors = sensors, Doubt = last.Doubt ?? DoubtAbout(silent) };
        }
    }

    public override async Task StepAsync(CancellationToken stopping)
    {
        await _stepLock.WaitAsync(stopping);
        try
        {
            if (readings.Take() is not { } observed)
            {
                return;
            }

            (EstimateStatus status, NetworkState? state) = Estimate(observed, _time.NowMs());
            _hasStarted = true;
            _lastStep = status with { Trims = await trims.SendAsync(status, state, stopping) };
        }
        finally
        {
            _stepLock.Release();
        }
    }

    public override void Dispose()
    {
        _stepLock.Dispose();
        base.Dispose();
    }

    private static JunctionPressure PressureAt(Junction junction, NetworkState state) => new(
        junction.Id, Math.Round(state.HeadsM.Values[junction.Index] - junction.ElevationM, 2),
        Math.Round(state.HeadsM.Sds[junction.Index], 2));

    private static string? DoubtAbout(EstimateSensor? bad) => bad is null ? null : $"{bad.Name} is {bad.StateInWords}";

    private EstimateSensor AsOfNow(LiveSensor sensor, EstimateSensor? inLastStep)
    {
        string state = inLastStep is null or { State: "silent" } ? "waiting" : inLastStep.State;
        return new EstimateSensor(sensor.Name, IdOf(sensor), readings.IsSilent(sensor) ? "silent" : state);
    }

    private string IdOf(LiveSensor sensor) => sensor.IdIn(settings.Network);

    private (EstimateStatus, NetworkState?) Estimate(Dictionary<LiveSensor, Observation> observed, long nowMs)
    {
        // The call at the companion's start only begins the first step.
        if (observed.Count == 0 && !_hasStarted)
        {
            return (_lastStep, null);
        }

        if (observed.Count == 0)
        {
            EstimateSensor[] silent = Describe(observed, outliers: []);
            return (_lastStep with { Doubt = "no sensor is giving good readings", Sensors = silent }, null);
        }

        try
        {
            (NetworkState state, IReadOnlyList<Sensor> outliers) = Step([.. observed.Values], nowMs / 1000);
            EstimateSensor[] sensors = Describe(observed, outliers);
            var status = new EstimateStatus(nowMs, WhyUnreliable(sensors))
            {
                Lowest = settings.DemandJunctions
                    .Select(junction => PressureAt(junction, state))
                    .MinBy(pressure => pressure.PressureM),
                Junctions = [.. settings.Network.Junctions.Select(junction => PressureAt(junction, state))],
                Sensors = sensors,
            };
            return (status, state);
        }
        catch (Exception failure) when (failure is CannotCompleteException or InputException)
        {
            _filter = null;
            return (_lastStep with { Doubt = $"the model could not be solved. {failure.Message.TrimEnd('.')}" }, null);
        }
    }

    private string? WhyUnreliable(EstimateSensor[] sensors)
    {
        if (_steps < SettlingSteps)
        {
            return "the estimate is still settling";
        }

        return DoubtAbout(sensors.FirstOrDefault(sensor => sensor.State != "good"));
    }

    private (NetworkState State, IReadOnlyList<Sensor> Outliers) Step(Observation[] observations, long nowS)
    {
        // The filter cannot go back in time, so a clock that was set back starts it afresh.
        if (_filter is null || nowS - _originS <= _filter.TimeS)
        {
            _filter = new DemandFilter(
                settings.Network, settings.Sensors.Select(sensor => sensor.Sensor), settings.Options);
            _originS = (long)ObservationFile.OriginS(nowS, settings.Network, site.TimeZone);
            _steps = 0;
        }

        var moment = new Moment(nowS - _originS, observations);
        _filter.Predict(moment);
        IReadOnlyList<Sensor> outliers = _filter.Correct(moment);
        _steps++;
        return (_filter.State(), outliers);
    }

    private EstimateSensor[] Describe(Dictionary<LiveSensor, Observation> observed, IReadOnlyList<Sensor> outliers)
    {
        return [.. settings.Sensors.Select(each => new EstimateSensor(each.Name, IdOf(each), StateOf(each)))];

        string StateOf(LiveSensor sensor)
        {
            if (!observed.ContainsKey(sensor))
            {
                return "silent";
            }

            return outliers.Contains(sensor.Sensor) ? "wild" : "good";
        }
    }
}
