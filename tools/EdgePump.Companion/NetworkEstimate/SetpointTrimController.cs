using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Demands;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// Shifts stations' head-loss-curve setpoints until the lowest estimated pressure sits at its minimum. Whenever there
/// is a doubt it sends nothing, and the last trim expires at the station.
/// </summary>
internal sealed class SetpointTrimController(
    EstimateSettings settings, FleetState fleet, SiteClient stations, AlarmManager alarms, TimeProvider time)
{
    public const string AlarmKind = "estimated_low_pressure";
    public const int LifetimeSteps = 3;

    private const double Gain = 0.5, LargestRiseM = 1, LargestFallM = 0.25, SafetyStds = 2, AlarmShortfallM = 1;

    private readonly Dictionary<string, (double OffsetM, long ExpiresTMs)> _inForce = [];

    /// <param name="state">Null when this step gave no estimate.</param>
    public async Task<IReadOnlyList<TrimStatus>> SendAsync(
        EstimateStatus status,
        NetworkState? state,
        CancellationToken stopping)
    {
        List<TrimStatus> results = [];
        foreach (TrimTarget target in settings.Trims)
        {
            string? held = status.Doubt ?? await TrimAsync(target, state!, stopping);
            results.Add(new TrimStatus(target.Station, target.MinPressureM, OffsetM(target), held));
        }

        return results;
    }

    private double OffsetM(TrimTarget target) =>
        _inForce.TryGetValue(target.Station, out (double OffsetM, long ExpiresTMs) trim)
        && time.NowMs() < trim.ExpiresTMs
            ? trim.OffsetM
            : 0;

    /// <returns>Why the station has no new trim, or null.</returns>
    private async Task<string?> TrimAsync(TrimTarget target, NetworkState state, CancellationToken stopping)
    {
        StationState? station = fleet.Find(target.Station);
        JsonElement? band = station?.Config?.Values.GetValueOrDefault("headloss.trim_band_m");
        double commissionedM = band is { ValueKind: JsonValueKind.Number } number ? number.GetDouble() : 0;
        if (station?.Telemetry is not { State: "running", Loop: "estimated" } || commissionedM <= 0)
        {
            alarms.Clear(new AlarmKey(AlarmKind, target.Station));
            return commissionedM <= 0
                ? "the station's headloss.trim_band_m is 0"
                : "the station is not running on its head-loss curve";
        }

        double bandM = Math.Min(target.BandM, commissionedM);
        double shortfallM =
            target.MinPressureM
            - target.Junctions.Min(junction =>
                state.HeadsM.Values[junction.Index]
                - junction.ElevationM
                - (SafetyStds * state.HeadsM.Sds[junction.Index]));
        double offsetM = Math.Clamp(
            Math.Round(OffsetM(target) + Math.Clamp(Gain * shortfallM, -LargestFallM, LargestRiseM), 2),
            -bandM,
            bandM);
        Warn(target, offsetM >= bandM ? shortfallM : 0);
        return await CommandAsync(target.Station, offsetM, stopping);
    }

    private void Warn(TrimTarget target, double shortfallM)
    {
        var key = new AlarmKey(AlarmKind, target.Station);
        if (shortfallM > AlarmShortfallM)
        {
            alarms.Raise(
                key,
                AlarmSeverity.Warning,
                $"The trim is at the top of its band, "
                    + $"and the estimated pressure is still below {target.MinPressureM:0.#} m.");
        }
        else if (shortfallM <= 0)
        {
            alarms.Clear(key);
        }
    }

    private async Task<string?> CommandAsync(string station, double offsetM, CancellationToken stopping)
    {
        int forS = LifetimeSteps * settings.StepS;
        try
        {
            CommandResult result = await stations.Station(station).CommandAsync(
                "trim", "estimator", new Dictionary<string, object> { ["offset_m"] = offsetM, ["for_s"] = forS },
                cancellation: stopping);
            if (result.Ok)
            {
                _inForce[station] = (offsetM, time.NowMs() + (1000L * forS));
            }

            return result.Ok ? null : $"the station refused: {result.Reason}";
        }
        catch (CannotCompleteException)
        {
            return "the station did not answer";
        }
    }
}
