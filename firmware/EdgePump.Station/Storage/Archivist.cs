using System;
using EdgePump.Control;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Storage
{
    /// <summary>Writes what is unsaved to flash. A failure raises an alarm and is tried again; control goes on.</summary>
    internal sealed class Archivist
    {
        private const long RetryUs = 60_000_000;

        private readonly Scanner _scanner;
        private bool _hasFailed;
        private long _failedUs;

        public Archivist(Scanner scanner, SettingsStore settings, StateStore state)
        {
            _scanner = scanner;
            Settings = settings;
            State = state;
        }

        public SettingsStore Settings { get; }

        public StateStore State { get; }

        public void Step(long nowUs)
        {
            if (_hasFailed ? nowUs - _failedUs >= RetryUs : State.IsUnsaved(nowUs))
            {
                SaveNow(nowUs);
            }
        }

        public void SaveNow(long nowUs)
        {
            string? cause = null;
            try
            {
                if (Settings.IsUnsaved)
                {
                    Settings.Save();
                }

                if (State.IsUnsaved(nowUs))
                {
                    State.Save(nowUs);
                }
            }
            catch (Exception fault)
            {
                cause = Faults.Describe("flash", fault);
                _failedUs = nowUs;
            }

            _hasFailed = cause != null;
            _scanner.SetAlarm(Alarm.Storage, cause);
        }
    }
}
