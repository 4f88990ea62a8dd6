using System;
using EdgePump.Control;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// Writes unsaved settings and state to flash. A failed write raises the <c>storage</c> alarm and is tried again
    /// after a minute, while control goes on.
    /// </summary>
    internal sealed class FlashSaver
    {
        private const long RetryUs = 60_000_000;

        private readonly Scanner _scanner;
        private bool _hasFailed;
        private long _failedUs;

        public FlashSaver(Scanner scanner, SettingsStore settings, StateStore state)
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
            bool isRetryDue = _hasFailed && (nowUs - _failedUs >= RetryUs || State.HasNewLatches());
            bool isSaveDue = !_hasFailed && (Settings.NeedsSecondCopy || State.IsUnsaved(nowUs));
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
                return ExceptionText.Describe("flash", fault);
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
                return ExceptionText.Describe("flash", fault);
            }
        }
    }
}
