using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>Runs the demand filter on the stations' telemetry.</summary>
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

    private readonly TimeProvider _time = time;
    private readonly SemaphoreSlim _oneStep = new(1);
    private DemandFilter? _filter;
    private long _originS;
    private int _steps;

    public EstimateSettings Settings => settings;

    public EstimateStatus Status { get; private set; } = new(null, "no telemetry has come yet");

    public override async Task StepAsync(CancellationToken stopping)
    {
        await _oneStep.WaitAsync(stopping);
        try
        {
            (EstimateStatus status, NetworkState? state) = Estimate(readings.Take(), _time.NowMs());
            Status = status with { Trims = await trims.SendAsync(status, state, stopping) };
        }
        finally
        {
            _oneStep.Release();
        }
    }

    public override void Dispose()
    {
        _oneStep.Dispose();
        base.Dispose();
    }

    private static JunctionPressure PressureAt(Junction junction, NetworkState state) => new(
        junction.Id, Math.Round(state.HeadsM.Values[junction.Index] - junction.ElevationM, 2),
        Math.Round(state.HeadsM.Sds[junction.Index], 2));

    private (EstimateStatus, NetworkState?) Estimate(Dictionary<LiveSensor, Observation> read, long nowMs)
    {
        if (read.Count == 0)
        {
            return (Status with { Doubt = "no sensor is giving good readings", Sensors = Describe(read, []) }, null);
        }

        try
        {
            (NetworkState state, IReadOnlyList<Sensor> wild) = Step([.. read.Values], nowMs / 1000);
            EstimateSensor[] sensors = Describe(read, wild);
            string? doubt = _steps < SettlingSteps ? "the estimate is still settling"
                : sensors.FirstOrDefault(sensor => sensor.State != "good") is { } bad ? $"{bad.Name} is {bad.State}"
                : null;
            return (new EstimateStatus(nowMs, doubt)
            {
                Lowest = settings.Users.Select(user => PressureAt(user, state)).MinBy(pressure => pressure.PressureM),
                Junctions = [.. settings.Network.Junctions.Select(junction => PressureAt(junction, state))],
                Sensors = sensors,
            }, state);
        }
        catch (Exception failure) when (failure is CannotCompleteException or InputException)
        {
            _filter = null;
            return (Status with { Doubt = $"the model could not be solved. {failure.Message.TrimEnd('.')}" }, null);
        }
    }

    private (NetworkState State, IReadOnlyList<Sensor> Wild) Step(Observation[] observations, long nowS)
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
        IReadOnlyList<Sensor> wild = _filter.Correct(moment);
        _steps++;
        return (_filter.State(), wild);
    }

    private EstimateSensor[] Describe(Dictionary<LiveSensor, Observation> read, IReadOnlyList<Sensor> wild) =>
    [
        .. settings.Sensors.Select(sensor => new EstimateSensor(
            sensor.Name, sensor.Sensor.IdIn(settings.Network),
            !read.ContainsKey(sensor) ? "silent" : wild.Contains(sensor.Sensor) ? "wild" : "good")),
    ];
}
