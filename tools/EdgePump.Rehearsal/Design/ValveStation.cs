using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Designs a station on the pilot of a pressure-reducing valve. It holds the outlet at the model's setting, by the time
/// of day if the model's controls change that.
/// </summary>
internal static class ValveStation
{
    // The pilot's stops lie this far beyond the model's settings.
    private const double PilotBelowM = 10;
    private const double PilotAboveM = 5;

    // A real pilot is not the exact one that its station assumes, so the simulated one is not either.
    private static readonly PilotSpec Pilot = new() { ErrorM = 0.5, DroopM = 0.3 };

    // The station's usual alarm.band_m, and the room that it leaves around the model's own departures.
    private const double UsualBandM = 5;
    private const double BandMarginM = 3;
    private const double WidestBandM = 50;

    // A valve whose outlet is further than this from its setting, on average, is not regulating.
    private const double RegulatingM = 0.5;

    public static DesignedStation Design(Valve valve, string id, ModelDay day)
    {
        double SettingM(ModelState state) => double.IsNaN(state.Setting(valve)) ? valve.Setting : state.Setting(valve);
        double DepartureM(ModelState state) => Math.Abs(state.PressureM(valve.To) - SettingM(state));

        double lowestM = day.States.Min(SettingM);
        double highestM = day.States.Max(SettingM);
        double pilotMinM = Math.Floor(Math.Max(lowestM - PilotBelowM, 0));
        double pilotMaxM = Math.Ceiling(highestM + PilotAboveM);
        double bandM = Math.Clamp(Math.Ceiling(day.States.Max(DepartureM) + BandMarginM), UsualBandM, WidestBandM);
        SettingsLayer settings = SettingsLayer
            .Of(
                ("control.mode", "valve"),
                ("pump.count", 0),
                ("valve.installed", true),
                ("valve.actuator", "pilot"),
                ("valve.pilot_min_m", pilotMinM),
                ("valve.pilot_max_m", pilotMaxM),
                ("discharge.setpoint_m", Math.Round(SettingM(day.States[0]), 1)),
                ("alarm.band_m", bandM))
            .WithDischarge(lowestM, Math.Max(highestM, day.HighestPressureM(valve.To)))
            .WithFlowMeter(day.States.Max(state => state.FlowM3h(valve)))
            .With(LoopGains.ForDischarge(pilotMaxM - pilotMinM, Pilot.LagS));
        string duty = $"Holds {highestM:0.#} m below valve {valve.Id}, by its pilot.";
        if (DailySchedule.Of(day, SettingM) is { } schedule)
        {
            settings = settings.With(("valve.loop", "program"), ("program.schedule", schedule));
            duty = $"Holds {lowestM:0.#} to {highestM:0.#} m below valve {valve.Id} by the time of day, by its pilot.";
        }

        double meanDepartureM = day.Mean(DepartureM);
        if (meanDepartureM > RegulatingM)
        {
            duty += $" In the model it is shut or wide open at times, and its outlet is {meanDepartureM:0.0} m off.";
        }

        var station = new StationSpec(id)
        {
            Binding = new NetworkBinding { Valve = valve.Id },
            Settings = settings,
            StartsWarm = true,
            Pilot = Pilot,
        };
        return new DesignedStation(station, duty);
    }
}
