using EdgePump.Protocol;
using EdgePump.Station.Messaging;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Requests
{
    /// <summary>Answers <c>command</c>: each id runs at most once, and only before it expires.</summary>
    internal sealed class CommandHandler
    {
        private const long LongestLifeMs = 86_400_000;

        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly SettingsDesk _desk;
        private readonly Archivist _archivist;
        private readonly ControlCommands _control;
        private readonly Calibrator _calibrator;

        public CommandHandler(Scanner scanner, Uplink uplink, SettingsDesk desk, Archivist archivist)
        {
            _scanner = scanner;
            _uplink = uplink;
            _desk = desk;
            _archivist = archivist;
            _control = new ControlCommands(scanner);
            _calibrator = new Calibrator(scanner, desk);
        }

        /// <summary>Leaves the result in the uplink's buffer.</summary>
        /// <param name="utcMs">0 while the station does not know the time.</param>
        public void Handle(InboundMessage message, long nowUs, long utcMs)
        {
            var request = new Request(message, isJson: true);
            string? name = request.Body?.TextOf("name");
            string? reason = request.Objection
                ?? Admit(request, request.Body!, name, utcMs)
                ?? RunOnce(request, name!, nowUs, utcMs);
            if (reason == null)
            {
                _scanner.ServiceEvents.Begin("command").Key("name").Text(name)
                    .Key("id").Text(request.Id).Key("by").Text(request.By);
                _scanner.ServiceEvents.Commit();
            }
            else
            {
                request.AuditRefusal(_scanner.ServiceEvents, "command", name, reason);
            }

            JsonWriter json = request
                .WriteId(_uplink.Begin())
                .Key("ok")
                .Flag(reason == null)
                .Key("reason")
                .Text(reason);
            if (reason == null && name == "calibrate" && !double.IsNaN(_calibrator.AsFound))
            {
                json.Key("as_found").Number(_calibrator.AsFound, 3).Key("as_left").Number(_calibrator.AsLeft, 3);
            }
        }

        private static bool MakesSafe(string? name) => name is "stop" or "abort";

        private string? Admit(Request request, JsonValue body, string? name, long utcMs)
        {
            CommandLog log = _archivist.State.Commands;
            long expiresMs = body.CountOf("expires_t_ms");
            return name
                    is not (
                        "stop"
                        or "start"
                        or "abort"
                        or "reset"
                        or "undo"
                        or "force"
                        or "calibrate"
                        or "step_test"
                        or "trim"
                        or "plan")
                    ? "name must be stop, start, abort, reset, undo, force, calibrate, step_test, trim or plan"
                : request.Id == null || request.Id.Length == 0 ? "a command needs an id"
                : log.Contains(request.Id) ? "this id has been used already"
                : expiresMs < 0 ? "a command needs expires_t_ms, in whole UTC milliseconds"
                : utcMs > expiresMs ? "the command has expired; the station's time is " + NumberText.Format(utcMs)
                : MakesSafe(name) ? null
                : utcMs == 0 ? "the station does not know the time, and takes only stop and abort"
                : expiresMs - utcMs > LongestLifeMs ? "expires_t_ms is more than 24 hours ahead"
                : expiresMs <= log.ForgottenUntilMs
                    ? "too many commands are unexpired: expire after " + NumberText.Format(log.ForgottenUntilMs)
                : name is "force" or "calibrate" && !_desk.AllowsProtected
                    ? "this command is protected: turn the station's commissioning key"
                : null;
        }

        // The id is stored first, so that a restart cannot run it again. Only stop and abort do not wait for the flash.
        private string? RunOnce(Request request, string name, long nowUs, long utcMs)
        {
            JsonValue body = request.Body!;
            _archivist.State.Commands.Add(request.Id!, MakesSafe(name) ? 0 : body.CountOf("expires_t_ms"), utcMs);
            _archivist.State.MarkUnsaved();
            if (!MakesSafe(name))
            {
                _archivist.SaveNow(nowUs);
            }

            string? reason = name switch
            {
                "stop" => _control.SetStopped(true),
                "start" => _control.SetStopped(false),
                "abort" => _control.Abort(),
                "reset" => _control.Reset(),
                "force" => _control.Force(body),
                "step_test" => _control.StepTest(body),
                "trim" => _control.Trim(body),
                "plan" => _control.Plan(body, utcMs),
                "calibrate" => _calibrator.Run(request, body, nowUs),
                _ => Undo(request, nowUs),
            };
            _archivist.SaveNow(nowUs);
            return reason;
        }

        private string? Undo(Request request, long nowUs)
        {
            if (_desk.Store.Replaced.Length == 0)
            {
                return "there is no change to undo";
            }

            SettingsChange change = SettingsRecord.Read(_desk.Store.Replaced, _desk.Begin(request));
            return _desk.Apply(change, request.By, nowUs) ? null : change.Errors[0].ToString();
        }
    }
}
