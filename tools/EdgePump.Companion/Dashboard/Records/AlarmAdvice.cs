using EdgePump.Companion.Dashboard.Frame;

namespace EdgePump.Companion.Dashboard.Records;

/// <summary>
/// What each kind of alarm means and what to do about it, in words for an operator on call. Optional features give
/// their advice with an <see cref="ExplainsAlarmAttribute"/> on their page.
/// </summary>
internal sealed record AlarmAdvice(string Meaning, string Action)
{
    /// <summary>Null for a kind that this release does not know.</summary>
    public static AlarmAdvice? For(string kind) =>
        OfPumps(kind)
        ?? OfSensors(kind)
        ?? OfBoard(kind)
        ?? OfCompanion(kind)
        ?? (ExplainsAlarmAttribute.Find(kind) is { } page ? new AlarmAdvice(page.Meaning, page.Action) : null);

    private static AlarmAdvice? OfPumps(string kind) =>
        kind switch
        {
            "overpressure" => new(
                "The discharge passed its trip limit. The pumps are stopped, and stay so until the station is reset. "
                    + "A valve without pumps supplies a reduced pressure meanwhile.",
                "Look for a shut valve after the pumps, and check the discharge sensor. Then reset the station."),
            "dry_run" => new(
                "The pumps had no water. They are stopped, and stay so until the station is reset.",
                "Check the supply, the suction valve and the strainer. Vent the pumps, then reset the station."),
            "pump1_failed" or "pump2_failed" or "pump3_failed" or "pump4_failed" => new(
                "This pump did not run when it was told to. Another takes over if there is one, "
                    + "and this one is tried again later.",
                "Read the drive's display, and check its breaker and isolator. A reset tries the pump at once."),
            "discharge_cap" => new(
                "The station gives all the pressure it is allowed to, and the far end is still short. "
                    + "It may be a burst or a fire.",
                "Look at the map and the flow. Ask the fire service before you lower the pressure or shut anything."),
            "low_pressure" => new(
                "The pressure has stayed well under its setpoint. Customers may be short of water.",
                "Check that every pump is available, then look at the flow and the map for a burst."),
            "high_pressure" => new(
                "The pressure has stayed well over its setpoint or its upper limit. "
                    + "Pipes and fittings are under strain.",
                "See whether a pump is in Hand or a valve is stuck open. At night, check the lowest speed or opening."),
            "not_pumping" => new(
                "Water is wanted, and no pump runs. The message says why.",
                "If the station only waits for a pump's rest, it starts by itself. "
                    + "Otherwise put the selector to Auto, start it or reset it."),
            "pump_not_stopping" => new(
                "This pump was told to stop, and still runs or does not answer. "
                    + "After a trip the station also drops its permit.",
                "Isolate the pump if the pressure rises. Check its contactor, "
                    + "and that its drive is not in local control."),
            "pump_wear" => new(
                "The pumps give less head than the curve in their settings. The station has adapted to that.",
                "It can wait until morning. Check the curve in the settings, then the strainer and the impellers."),
            "level_limit" => new(
                "The reservoir has reached its highest or lowest allowed level.",
                "Compare the level with the flow. If it is low, check the pumps and look for a large outflow."),
            "oscillation" => new(
                "The pressure kept swinging, so the station has switched off consensus or lowered its gains.",
                "If someone has just tuned it, undo that. Otherwise run a step test. Then reset the station."),
            _ => null,
        };

    private static AlarmAdvice? OfSensors(string kind) =>
        kind switch
        {
            "discharge_sensor"
            or "end_sensor"
            or "backup_sensor"
            or "suction_sensor"
            or "level_sensor"
            or "flow_sensor" => new(
                "This sensor's current is outside 4 to 20 mA, "
                    + "or its reading is stuck or does not fit the others. The station does not use it.",
                "Check its wiring, its fuse and its isolating cock. The alarm clears when the reading is good again."),
            "readings_disagree" => new(
                "The readings do not fit each other, and the station cannot tell which is wrong. "
                    + "It may be a sensor, a shut valve or a burst.",
                "Compare each reading in the message with a gauge on site, and look at the map and the flow."),
            "output_ceiling" => new(
                "The discharge reads low, but by the curve more output would come near the trip pressure. "
                    + "The station gives no more.",
                "Compare the discharge with a gauge. If the sensor is right, check the suction, "
                    + "the pumps and the curve in the settings."),
            "remote_stale" => new(
                "The station that measures the end pressure or the level for this one is not reporting.",
                "Check that station's power and network. This one returns to normal by itself when the readings resume."
            ),
            "degraded" => new(
                "A reading that the station needs is missing, so it runs on its fallback. The pressure may be off.",
                "Fix the cause of this station's sensor or link alarm, and watch the pressure until then."),
            _ => null,
        };

    private static AlarmAdvice? OfBoard(string kind) =>
        kind switch
        {
            "internal_fault" => new(
                "The station's program failed. The pumps are stopped, and stay so until the station is reset.",
                "Reset the station. If it trips again, run the pumps in Hand on site, "
                    + "and keep this message for a report."),
            "hardware" => new(
                "The board cannot read or set one of its inputs or outputs.",
                "Check the supply and the cables of its input and output boards. "
                    + "Run the pumps in Hand if they do not follow."),
            "storage" => new(
                "The board cannot write its flash. It controls as usual, "
                    + "but will lose recent changes at the next power cut.",
                "Plan to replace the board. The companion keeps its settings."),
            "state_lost" => new(
                "The board could not read its saved trips and stop command. "
                    + "The pumps stay off until the station is reset.",
                "Make sure that nobody is working on the pumps or the main. Then reset the station."),
            "settings_lost" => new(
                "The board could not read its saved settings.",
                "Restore them with 'edgepump station replace', and run the pumps in Hand until then."),
            "events_lost" => new(
                "The station was out of reach for so long that it dropped its oldest events.",
                "Nothing needs doing now. Its history has a gap."),
            _ => null,
        };

    private static AlarmAdvice? OfCompanion(string kind) =>
        kind switch
        {
            "offline" => new(
                "No message comes from this station, so its values and alarms cannot be seen.",
                "Check its power and its link. If it has pumps and the pressure near it falls, suspect a power cut."),
            "blank_board" => new(
                "This station was commissioned, and its board now has no settings. It keeps the pumps off.",
                "Turn on the commissioning key and run the command above. Run the pumps in Hand until then."),
            "foreign_settings" => new(
                "The board started with settings that were not made at this station. It may be a used spare.",
                "Turn the selector to Hand or Off, and compare the revisions. Then run the command above, "
                    + "or change any setting to keep the board's own."),
            "duplicate_id" => new(
                "Two boards use this id and throw each other off the broker. "
                    + "Their values are mixed, and a command may reach either.",
                "Look for a spare, a bench board or a simulated station that was given this id. "
                    + "Switch it off, or provision it with its own id."),
            "clock" => new(
                "This station's time is too uncertain to locate a burst well. Pressure control does not suffer.",
                "Check its network for a weak signal or long delays. It can wait until morning."),
            "broker" => new(
                "No station can be seen or tuned. They go on controlling, and keep their events for later.",
                "Check that the broker runs, and the network between it and the companion."),
            "broker_unsteady" => new(
                "Two companions of one site throw each other off the broker, "
                    + "and each stores only the events that it happens to get.",
                "Stop the other companion. If there is none, check the broker's log and the network."),
            "store" => new(
                "Nothing is being recorded. The stations go on controlling, and keep their events for later.",
                "Free some disk space, or start the database server. Recording resumes by itself."),
            "limit" => new(
                "A signal has stayed outside a limit that this site has set for itself.",
                "Look at the station's trends. The alarm clears once the signal is well inside the limit again."),
            "channel" => new(
                "Alarms do not reach this recipient this way. They are kept, and sent again until they arrive.",
                "Tell them by other means, and watch the alarms here. Check the server, the address and the password."),
            "heartbeat" => new(
                "The service that watches this companion does not hear from it, and may report it as dead.",
                "Check this machine's way to the internet, and the heartbeat's address in the site file."),
            "webhook" => new(
                "The central system is not getting bursts and alarms. They are sent again for up to a day.",
                "Check that its receiver runs, and the webhook's address in the site file."),
            _ => null,
        };
}
