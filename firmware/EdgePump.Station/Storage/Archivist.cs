using System;
using EdgePump.Control;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// Writes what is unsaved to flash. A failure raises an alarm and is tried again; control goes on.
    /// </summary>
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
            // A new trip or stop does not wait for the retry, since one slot may still take it.
            bool isRetryDue = _hasFailed && (nowUs - _failedUs >= RetryUs || State.HasUntriedFlags());
            bool isSaveDue = !_hasFailed && (Settings.LacksCopy || State.IsUnsaved(nowUs));
            if (isRetryDue || isSaveDue)
            {
                SaveNow(nowUs);
            }
        }

        public void SaveNow(long nowUs)
        {
            string? settingsFault = SaveSettings();
            string? stateFault = SaveState(nowUs);
            string? cause = settingsFault ?? stateFault;
            _hasFailed = cause != null;
            if (_hasFailed)
            {
                _failedUs = nowUs;
            }

            _scanner.SetAlarm(Alarm.Storage, cause);
        }

        private string? SaveSettings()
        {
            try
            {
                Settings.Save();
                return null;
            }
            catch (Exception fault)
            {
                return Faults.Describe("flash", fault);
            }
        }

        private string? SaveState(long nowUs)
        {
            try
            {
                if (State.IsUnsaved(nowUs))
                {
                    State.Save(nowUs);
                }

                return null;
            }
            catch (Exception fault)
            {
                return Faults.Describe("flash", fault);
            }
        }
    }
}
