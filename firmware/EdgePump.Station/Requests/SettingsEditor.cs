using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Scanning;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Requests
{
    /// <summary>
    /// Applies changes of settings, from whichever request they come. A change is checked as a whole, put in force
    /// between two scans, reported in <c>config_change</c> events, and stored.
    /// </summary>
    internal sealed class SettingsEditor
    {
        private const int ChangeBytesPerEvent = 300;

        private readonly Scanner _scanner;
        private readonly FlashSaver _saver;
        private readonly bool _allowsRemoteProtection;

        public SettingsEditor(Scanner scanner, FlashSaver saver, bool allowsRemoteProtection)
        {
            _scanner = scanner;
            _saver = saver;
            _allowsRemoteProtection = allowsRemoteProtection;
        }

        public SettingsStore Store => _saver.Settings;

        public bool AllowsProtected => _allowsRemoteProtection || _scanner.IsKeyOn();

        /// <summary>
        /// Starts a change, refused already if the request names another revision than the one in force.
        /// </summary>
        public SettingsChange Begin(Request request)
        {
            var change = new SettingsChange(Store.Current, AllowsProtected);
            if (request.Body is { } body && body.Has("if_revision") && body.CountOf("if_revision") != Store.Revision)
            {
                change.Refuse(null, "if_revision is not the revision in force, " + NumberText.Format(Store.Revision));
            }

            return change;
        }

        /// <summary>Returns false when the change is refused; its errors then say why.</summary>
        public bool Apply(SettingsChange change, string? by, long nowUs)
        {
            Settings before = Store.Current;
            if (change.Finish() is not { } after)
            {
                return false;
            }

            if (after.AnyDiffers(before, 0, (ParameterId)(ParameterTable.IdLimit - 1)))
            {
                Store.Replace(after);
                Audit(before, after, by);
                _scanner.Configure(after);
                _scanner.SetAlarm(Alarm.SettingsLost, null);

                // The change may have made the station forget its learned curve.
                _saver.State.MarkUnsaved();
            }

            _saver.SaveNow(nowUs);
            return true;
        }

        // A large change is reported in several events, so that each fits in the outbox.
        private void Audit(Settings before, Settings after, string? by)
        {
            var changes = new JsonWriter(ChangeBytesPerEvent * 2);
            for (int id = 0; id < ParameterTable.IdLimit; id++)
            {
                if (after.Differs(before, (ParameterId)id) && ParameterTable.Describe((ParameterId)id) is { } parameter)
                {
                    before.WriteValue(changes.BeginObject().Key("name").Text(parameter.Name).Key("old"), parameter);
                    after.WriteValue(changes.Key("new"), parameter);
                    changes.EndObject();
                }

                if (changes.Length >= ChangeBytesPerEvent || (changes.Length > 0 && id == ParameterTable.IdLimit - 1))
                {
                    Report(changes.ToBytes(), by);
                    changes.Clear();
                }
            }
        }

        private void Report(byte[] changes, string? by)
        {
            _scanner.ServiceEvents.Begin("config_change").Key("revision").WholeNumber(Store.Revision).Key("by").Text(by)
                .Key("changes").BeginArray().Raw(changes, 0, changes.Length).EndArray();
            _scanner.ServiceEvents.Commit(isUrgent: true);
        }
    }
}
