using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// What every pump station takes from the model, in any mode: its pumps, their curve and the sensors.
/// </summary>
internal static class PumpHardware
{
    // A station needs a curve that bulges upwards, so a straight one is bent by this much.
    private const double LeastBulgeM = 0.1;

    // A station without a suction sensor takes the suction for constant, which it is if it varies by less than this.
    private const double SteadySuctionM = 1;

    // No pump draws against more. A model with a lower suction has a well pump, or elevations that mean nothing.
    private const double LowestSuctionM = -7;

    // The usual check.tolerance_m, and the most that it can be.
    private const double ToleranceM = 3.5;
    private const double WidestToleranceM = 50;

    // The first reading from another station has come by then.
    private const double WarmStartS = 6;

    /// <param name="speedLagS">The time constant of the drives.</param>
    public static StationSpec StationOf(PumpGroup group, string id, ModelDay day, double speedLagS)
    {
        int mostRunning = Math.Max(group.MostRunning, 1);
        SettingsLayer settings = SettingsLayer.Of(
            ("pump.count", group.Pumps.Count), ("pump.max_running", mostRunning), ("drive.lag_s", speedLagS));

        // With no demand at the start, the main is still under pressure.
        int runningAtStart = group.IsDeadHeadedIn(day.States[0]) ? 1 : group.RunningIn(day.States[0]);
        return new StationSpec(id)
        {
            Binding = new NetworkBinding { Pumps = [.. group.Pumps.Select(pump => pump.Id)] },
            Settings = WithHeads(settings, group, day).WithFlowMeter(mostRunning * group.PumpFlowM3h()),
            StartsWarm = runningAtStart > 0,
            WarmStartS = WarmStartS,
            HandPumps = runningAtStart,
            HandSpeedPct = Math.Round(group.TopSpeedPct, 1),
            SpeedLagS = speedLagS,
            HasDriveMeters = true,
        };
    }

    /// <summary>The suction and the curve. Without a true suction the curve is left for the station to learn.</summary>
    private static SettingsLayer WithHeads(SettingsLayer settings, PumpGroup group, ModelDay day)
    {
        double[] suctionsM = [.. day.States.Select(state => state.HeadM(group.Inlet) - group.Outlet.ElevationM)];
        double lowestM = suctionsM.Min();
        double highestM = suctionsM.Max();
        settings = settings.With("pump.rated_flow_m3h", RatedFlowM3h(group));
        bool isPossible = lowestM >= LowestSuctionM;
        if (isPossible)
        {
            settings = settings.With(CurveOf(group)).With("pump.suction_m", Math.Round(suctionsM.Average(), 1));
        }

        // The station's checks must allow for what it cannot know: which pump runs, and a suction that has no sensor.
        double unknownM = LargestHeadGapM(group);
        if (highestM - lowestM > SteadySuctionM)
        {
            if (isPossible && group is { Inlet: not Reservoir, Outlet: Junction })
            {
                settings = settings.WithSuction(lowestM, highestM);
            }
            else
            {
                unknownM += highestM - lowestM;
            }
        }

        double toleranceM = Math.Min(Math.Ceiling(ToleranceM + unknownM), WidestToleranceM);
        return unknownM > 0 ? settings.With("check.tolerance_m", toleranceM) : settings;
    }

    private static double LargestHeadGapM(PumpGroup group)
    {
        double ratedM3h = RatedFlowM3h(group);
        return group.Law.IsConstantPower ? 0 : new[] { 0, ratedM3h / 2, ratedM3h }.Max(group.HeadGapM);
    }

    /// <summary>The heads at no flow, the rated flow and half of that. A pump of constant power has none.</summary>
    private static IEnumerable<(string, object)> CurveOf(PumpGroup group)
    {
        double ratedM3h = RatedFlowM3h(group);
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
    private static double RatedFlowM3h(PumpGroup group)
    {
        double designM3h = group.Law.IsConstantPower ? 0 : 3600 * group.Law.StartFlowM3s;
        return Math.Max(Math.Round(Math.Max(group.PumpFlowM3h(), designM3h), 1), 1);
    }
}
