namespace EdgePump.Station.Messaging
{
    /// <summary>Paces something on the service thread. The first call is always due.</summary>
    internal sealed class Interval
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
