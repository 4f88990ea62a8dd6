using EdgePump.Protocol;
using EdgePump.Station.Messaging;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Requests
{
    /// <summary>
    /// Answers messages on the <c>command</c> topic. Each command id runs at most once, and only before it expires.
    /// </summary>
    internal sealed class CommandHandler
    {
        private const long LongestLifeMs = 86_400_000;

        private readonly Scanner _scanner;
        private readonly Uplink _uplink;
        private readonly SettingsEditor _editor;
        private readonly FlashSaver _saver;
        private readonly ControlCommands _control;
        private readonly Calibrator _calibrator;

        public CommandHandler(Scanner scanner, Uplink uplink, SettingsEditor editor, FlashSaver saver)
        {
            _scanner = scanner;
            _uplink = uplink;
            _editor = editor;
            _saver = saver;
            _control = new ControlCommands(scanner);
            _calibrator = new Calibrator(scanner, editor);
        }

        /// <summary>Leaves the result in the uplink's buffer.</summary>
        /// <param name="utcMs">0 while the station does not know the time.</param>
        public void Handle(InboundMessage message, long nowUs, long utcMs)
        {
            var request = new Request(message, isJson: true);
            string? name = request.Body?.TextOf("name");
            string? reason = request.RefusalReason
                ?? Validate(request, request.Body!, name, utcMs)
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
                .Key("ok").Flag(reason == null)
                .Key("reason").Text(reason);
            if (reason == null && name == "calibrate" && !double.IsNaN(_calibrator.AsFound))
            {
                json.Key("as_found").Number(_calibrator.AsFound, 3).Key("as_left").Number(_calibrator.AsLeft, 3);
            }
        }

        private static bool IsSafetyCommand(string? name) => name is "stop" or "abort";

        private static bool IsCommand(string? name) =>
            name is "stop" or "start" or "abort" or "reset" or "undo"
                or "force" or "calibrate" or "step_test" or "trim" or "plan";

        // Returns why the command may not run, or null.
        private string? Validate(Request request, JsonValue body, string? name, long utcMs)
        {
            if (!IsCommand(name))
            {
                return "name must be stop, start, abort, reset, undo, force, calibrate, step_test, trim or plan";
            }

            if (request.Id == null || request.Id.Length == 0)
            {
                return "a command needs an id";
            }

            if (_saver.State.Commands.Contains(request.Id))
            {
                return "this id has been used already";
            }

            long expiresMs = body.CountOf("expires_t_ms");
            if (expiresMs < 0)
            {
                return "a command needs expires_t_ms, in whole UTC milliseconds";
            }

            if (utcMs > expiresMs)
            {
                return "the command has expired; the station's time is " + NumberText.Format(utcMs);
            }

            return IsSafetyCommand(name) ? null : ValidateOrdinary(name, expiresMs, utcMs);
        }

        // The further checks on every command but stop and abort, which are harmless to repeat.
        private string? ValidateOrdinary(string? name, long expiresMs, long utcMs)
        {
            if (utcMs == 0)
            {
                return "the station does not know the time, and takes only stop and abort";
            }

            if (expiresMs - utcMs > LongestLifeMs)
            {
                return "expires_t_ms is more than 24 hours ahead";
            }

            long forgottenUntilMs = _saver.State.Commands.ForgottenUntilMs;
            if (expiresMs <= forgottenUntilMs)
            {
                return "too many commands are unexpired: expire after " + NumberText.Format(forgottenUntilMs);
            }

            bool needsKey = name is "force" or "calibrate" && !_editor.AllowsProtected;
            return needsKey ? "this command is protected: turn the station's commissioning key" : null;
        }

        // The id is stored first, so that a restart cannot run it again. Only stop and abort do not wait for the flash.
        private string? RunOnce(Request request, string name, long nowUs, long utcMs)
        {
            JsonValue body = request.Body!;
            _saver.State.Commands.Add(request.Id!, IsSafetyCommand(name) ? 0 : body.CountOf("expires_t_ms"), utcMs);
            _saver.State.MarkUnsaved();
            if (!IsSafetyCommand(name))
            {
                _saver.SaveNow(nowUs);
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
            _saver.SaveNow(nowUs);
            return reason;
        }

        private string? Undo(Request request, long nowUs)
        {
            if (_editor.Store.Replaced.Length == 0)
            {
                return "there is no change to undo";
            }

            SettingsChange change = SettingsRecord.Read(_editor.Store.Replaced, _editor.Begin(request));
            return _editor.Apply(change, request.By, nowUs) ? null : change.Errors[0].ToString();
        }
    }
}
