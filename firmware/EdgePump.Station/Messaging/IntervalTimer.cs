namespace EdgePump.Station.Messaging
{
    /// <summary>A periodic timer for the service thread, which polls it. The first call is always due.</summary>
    internal sealed class IntervalTimer
    {
        private long _lastUs;
        private bool _hasRun;

        public bool IsDue(long nowUs, long periodUs)
        {
            if (_hasRun && nowUs >= _lastUs && nowUs - _lastUs < periodUs)
            {
                return false;
            }

            _lastUs = nowUs;
            _hasRun = true;
            return true;
        }

        public void MakeDue() => _hasRun = false;
    }
}
