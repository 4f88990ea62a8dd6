using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>What every pump station takes from the model, in any mode: its pumps, their curve and the meter.</summary>
internal static class PumpHardware
{
    // A station needs a curve that bulges upwards, so a straight one is bent by this much.
    private const double LeastBulgeM = 0.1;

    /// <param name="speedLagS">The time constant of the drives.</param>
    public static StationSpec StationOf(PumpGroup group, string id, ModelDay day, double speedLagS)
    {
        int mostRunning = Math.Max(group.MostRunning, 1);
        double suctionM = group.Duties.DefaultIfEmpty(day.States[0]).Average(state => state.PressureM(group.Inlet));
        SettingsLayer settings = SettingsLayer.Of(
            ("pump.count", group.Pumps.Count),
            ("pump.max_running", mostRunning),
            ("pump.suction_m", Math.Round(Math.Clamp(suctionM, -10, 400), 1)),
            ("drive.lag_s", speedLagS));
        int runningAtStart = group.RunningIn(day.States[0]);
        return new StationSpec(id)
        {
            Binding = new NetworkBinding { Pumps = [.. group.Pumps.Select(pump => pump.Id)] },
            Settings = settings.With(CurveOf(group)).WithFlowMeter(mostRunning * group.PumpFlowM3h()),
            StartsWarm = runningAtStart > 0,
            HandPumps = runningAtStart,
            HandSpeedPct = Math.Round(group.TopSpeedPct, 1),
            SpeedLagS = speedLagS,
            HasDriveMeters = true,
        };
    }

    /// <summary>
    /// The curve through no flow, the pump's duty and half of that. A pump of constant power has none.
    /// </summary>
    private static IEnumerable<(string, object)> CurveOf(PumpGroup group)
    {
        double ratedM3h = Math.Max(Math.Round(RatedFlowM3h(group), 1), 1);
        yield return ("pump.rated_flow_m3h", ratedM3h);

        double shutOffM = Math.Round(group.Law.ShutOffHeadM, 1);
        double ratedM = Math.Round(group.HeadM(ratedM3h), 1);
        if (!group.Law.IsConstantPower && ratedM > 0 && ratedM < shutOffM)
        {
            double leastMidM = ((shutOffM + ratedM) / 2) + LeastBulgeM;
            yield return ("pump.shutoff_head_m", shutOffM);
            yield return ("pump.mid_head_m", Math.Round(Math.Max(group.HeadM(ratedM3h / 2), leastMidM), 2));
            yield return ("pump.rated_head_m", ratedM);
        }
    }

    // A pump that idles against a full main in the model is rated at its design flow.
    private static double RatedFlowM3h(PumpGroup group) =>
        group.Law.IsConstantPower
            ? group.PumpFlowM3h()
            : Math.Max(group.PumpFlowM3h(), 3600 * group.Law.StartFlowM3s);
}
