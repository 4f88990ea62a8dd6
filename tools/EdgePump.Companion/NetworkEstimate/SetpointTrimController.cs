using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Demands;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// A slow integral controller. It shifts the setpoint of a station that runs on its head-loss curve until the lowest
/// estimated pressure sits at its minimum. Once a step, all in metres:
/// <code>
///   lowest    = min over the junctions of (head - elevation - SafetyStds * standard deviation)
///   shortfall = minimum pressure - lowest
///   change    = clamp(Gain * shortfall, -MaxFallM, MaxRiseM)
///   offset    = clamp(offset + change, -band, band)
/// </code>
/// The band is the smaller of the site file's and the station's own. Each trim expires at the station after three
/// steps. While the estimate is unreliable nothing is sent, so the station returns to its own curve.
/// </summary>
internal sealed class SetpointTrimController(
    EstimateSettings settings, FleetState fleet, SiteClient stations, AlarmManager alarms, TimeProvider time)
{
    public const string AlarmKind = "estimated_low_pressure";
    public const int LifetimeSteps = 3;

    private const double Gain = 0.5;
    private const double SafetyStds = 2;
    private const double AlarmShortfallM = 1;

    // Too little pressure does more harm than too much, so the trim rises faster than it falls.
    private const double MaxRiseM = 1;
    private const double MaxFallM = 0.25;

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
            string? whyNotSent = status.Doubt ?? await TrimAsync(target, state!, stopping);
            results.Add(new TrimStatus(target.Station, target.MinPressureM, OffsetM(target), whyNotSent));
        }

        return results;
    }

    private double OffsetM(TrimTarget target)
    {
        (double offsetM, long expiresTMs) = _inForce.GetValueOrDefault(target.Station);
        return time.NowMs() < expiresTMs ? offsetM : 0;
    }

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
        double lowestM = target.Junctions.Min(junction => SafePressureM(junction, state));
        double shortfallM = target.MinPressureM - lowestM;
        double changeM = Math.Clamp(Gain * shortfallM, -MaxFallM, MaxRiseM);
        double offsetM = Math.Clamp(Math.Round(OffsetM(target) + changeM, 2), -bandM, bandM);
        UpdateAlarm(target, offsetM >= bandM ? shortfallM : 0);
        return await CommandAsync(target.Station, offsetM, stopping);
    }

    private static double SafePressureM(Junction junction, NetworkState state) =>
        state.HeadsM.Values[junction.Index] - junction.ElevationM - (SafetyStds * state.HeadsM.Sds[junction.Index]);

    // The shortfall is the part that the trim can no longer make up.
    private void UpdateAlarm(TrimTarget target, double shortfallM)
    {
        var key = new AlarmKey(AlarmKind, target.Station);
        if (shortfallM > AlarmShortfallM)
        {
            alarms.Raise(
                key,
                AlarmSeverity.Warning,
                "The trim is at the top of its band, "
                    + $"and the estimated pressure is still below {target.MinPressureM:0.#} m.");
        }
        else if (shortfallM <= 0)
        {
            alarms.Clear(key);
        }
    }

    private async Task<string?> CommandAsync(string station, double offsetM, CancellationToken stopping)
    {
        int lifetimeS = LifetimeSteps * settings.StepS;
        try
        {
            var arguments = new Dictionary<string, object> { ["offset_m"] = offsetM, ["for_s"] = lifetimeS };
            CommandResult result =
                await stations.Station(station).CommandAsync("trim", "estimator", arguments, cancellation: stopping);
            if (result.Ok)
            {
                _inForce[station] = (offsetM, time.NowMs() + (1000L * lifetimeS));
            }

            return result.Ok ? null : $"the station refused: {result.Reason}";
        }
        catch (CannotCompleteException)
        {
            return "the station did not answer";
        }
    }
}
