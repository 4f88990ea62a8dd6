using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Designs a station whose pumps vary their speed, for a zone with no tank to fill. If they alone decide its pressure,
/// it holds the critical point at what the model gives it at the peak. Otherwise it follows the model's discharge
/// pressure through the day, which keeps each source's share of the flow. Both leave some speed in reserve.
/// </summary>
internal static class PressureStation
{
    private const double SpeedLagS = 5;

    // The setpoint is below the model's pressure by this share of the pumps' lift.
    private const double SoleReserveShare = 0.08;
    private const double SharedReserveShare = 0.04;

    // The next pump starts when each running one passes this share of its flow at the model's peak, and stops again
    // at the second share.
    private const double StartShare = 0.9;
    private const double StopShare = 0.7;

    private const double LowestSpeedPct = 20;

    // The usual alarm.band_m. A schedule that moves further can take the pumps longer than the usual alarm.delay_s.
    private const double UsualBandM = 5;
    private const double SchedulesAlarmDelayS = 300;

    public static DesignedStation Design(PumpGroup group, string id, DesignContext context)
    {
        ModelDay day = context.Day;
        PressureZone zone = context.ZoneOf(group.Outlet);
        double liftM = group.Duties.Min(state => state.HeadM(group.Outlet) - state.HeadM(group.Inlet));
        StationSpec station = PumpHardware.StationOf(group, id, day, SpeedLagS);
        SettingsLayer settings = station.Settings
            .With(Staging(group))
            .With(LoopGains.ForSpeed(group, SpeedLagS))
            .With("pump.min_speed_pct", LowestSpeedPct);
        station = station with { Settings = settings };

        bool isSoleSource = !zone.HasFreeSurface && context.InletsOf(zone).All(group.Pumps.Contains);
        bool decidesPressure = isSoleSource && !context.HasRegulatorIn(zone);
        DesignedStation designed = decidesPressure && context.Sensors.CriticalPointOf(zone) is { } critical
            ? HoldingEnd(station, group, critical, SoleReserveShare * liftM, context)
            : HoldingDischarge(station, group, SharedReserveShare * liftM, day);
        return group.Law.IsConstantPower ? designed with { Warnings = [.. CurveWarnings(group, id, day)] } : designed;
    }

    /// <summary>The plant runs a pump of constant power on a curve, which falls short far from its duty.</summary>
    private static IEnumerable<string> CurveWarnings(PumpGroup group, string id, ModelDay day)
    {
        PumpLaw curve = PumpLaw.Fit(DutyCurve.Of(day.Network, group.Pumps[0]))!;
        double ShortM(ModelState state)
        {
            double pumpFlowM3s = group.FlowM3h(state) / group.RunningIn(state) / 3600;
            return state.HeadM(group.Outlet) - state.HeadM(group.Inlet) - PumpGroup.HeadM(curve, pumpFlowM3s);
        }

        ModelState worst = group.Duties.MaxBy(ShortM)!;
        if (ShortM(worst) > UsualBandM)
        {
            yield return $"The model gives {group} a power and no curve. The curve that is simulated in its place "
                + $"gives {ShortM(worst):0} m less at {TimeOptions.Format((long)worst.TimeS)}, so expect alarms from "
                + $"station {id}. Give the model the real curve.";
        }
    }

    private static DesignedStation HoldingEnd(
        StationSpec station, PumpGroup group, Junction critical, double reserveM, DesignContext context)
    {
        ModelDay day = context.Day;
        double lowestM = day.LowestPressureM(critical);
        double setpointM = Math.Round(Math.Max(lowestM - reserveM, 0.75 * lowestM), 1);
        double DischargeM(ModelState state) => setpointM + state.PressureM(group.Outlet) - state.PressureM(critical);

        double wayM = PipePaths.ByLength(day.Network, group.Outlet).To(critical);
        SettingsLayer settings = station.Settings
            .WithDischarge(day.States.Min(DischargeM), day.States.Max(DischargeM))
            .With(LoopGains.ForEnd(wayM))
            .With(
                ("control.mode", "cascade"),
                ("end.source", context.Sensors.At(critical, "critical")),
                ("end.setpoint_m", setpointM),
                ("end.min_m", Math.Floor(Math.Min(setpointM / 2, 15))),
                ("discharge.setpoint_m", Math.Round(day.States.Max(DischargeM), 1)));
        station = station with
        {
            Binding = station.Binding with { EndNode = critical.Id },
            Settings = settings,
            HandSpeedPct = SpeedPct(group, day.States[0], DischargeM(day.States[0])),
        };
        return new DesignedStation(
            station, $"Holds {setpointM} m at {critical.Id}, its zone's critical point, by the speed of {group}.");
    }

    private static DesignedStation HoldingDischarge(StationSpec station, PumpGroup group, double reserveM, ModelDay day)
    {
        // When the main takes nothing is up to other stations, and not to the clock. So the station keeps the pressure
        // that it delivers at, and its pumps slow down then.
        double deliveringM = group.Duties.Max(state => state.PressureM(group.Outlet));
        double ModelM(ModelState state) => group.IsDeadHeadedIn(state) ? deliveringM : state.PressureM(group.Outlet);
        double DischargeM(ModelState state) => Math.Max(ModelM(state) - reserveM, 1);

        double lowestM = day.States.Min(DischargeM);
        double highestM = day.States.Max(DischargeM);
        SettingsLayer settings = station.Settings
            .WithDischarge(lowestM, day.HighestPressureM(group.Outlet))
            .With(("discharge.setpoint_m", Math.Round(DischargeM(day.States[0]), 1)), ("check.shared_main", true));
        string held = $"{highestM:0.#} m";
        if (DailySchedule.Of(day, DischargeM) is { } schedule)
        {
            settings = settings.With(("control.mode", "program"), ("program.schedule", schedule));
            held = $"{lowestM:0.#} to {highestM:0.#} m by the time of day";
        }

        if (highestM - lowestM > UsualBandM)
        {
            settings = settings.With("alarm.delay_s", SchedulesAlarmDelayS);
        }

        station = station with
        {
            Settings = settings,
            HandSpeedPct = SpeedPct(group, day.States[0], DischargeM(day.States[0])),
        };
        return new DesignedStation(station, $"Holds its discharge at {held}, by the speed of {group}.");
    }

    /// <summary>
    /// The speed at which the pumps that run in a state give its flow at another pressure, by bisection.
    /// </summary>
    private static double SpeedPct(PumpGroup group, ModelState state, double dischargeM)
    {
        const int Halvings = 12;
        double liftM = dischargeM + group.Outlet.ElevationM - state.HeadM(group.Inlet);
        double pumpFlowM3h = group.FlowM3h(state) / Math.Max(group.RunningIn(state), 1);
        double lowPct = LowestSpeedPct;
        double highPct = 100;
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middlePct = (lowPct + highPct) / 2;
            bool isTooSlow = group.HeadM(pumpFlowM3h, middlePct / 100) < liftM;
            (lowPct, highPct) = isTooSlow ? (middlePct, highPct) : (lowPct, middlePct);
        }

        return Math.Round(highPct, 1);
    }

    private static IEnumerable<(string, object)> Staging(PumpGroup group)
    {
        double pumpFlowM3h = Math.Max(group.PumpFlowM3h(), 1);
        for (int pump = 2; pump <= group.Pumps.Count; pump++)
        {
            yield return ($"staging.start{pump}_m3h", Math.Round(StartShare * (pump - 1) * pumpFlowM3h, 1));
            yield return ($"staging.stop{pump}_m3h", Math.Round(StopShare * (pump - 1) * pumpFlowM3h, 1));
        }
    }
}
