namespace EdgePump.Board.Hosting
{
    /// <summary>
    /// Keeps scans on a fixed grid, so that late wake-ups do not add up, and skips the ones that a stall has missed.
    /// </summary>
    internal sealed class ScanPacer
    {
        private long _dueUs;

        public ScanPacer(long nowUs) => _dueUs = nowUs;

        /// <summary>
        /// How long to sleep after a scan. Never 0: the other threads must run even when scans take too long.
        /// </summary>
        public int SleepMs(long nowUs, long periodUs)
        {
            _dueUs += periodUs;
            if (_dueUs <= nowUs)
            {
                _dueUs = nowUs + (periodUs / 2);
            }

            return (int)((_dueUs - nowUs + 999) / 1000);
        }
    }
}
