namespace EdgePump.Station.Link
{
    /// <summary>
    /// Exponential backoff with jitter, for reconnecting. The wait doubles from 1 s to 60 s, and each is shortened at
    /// random by up to half, so that a site's stations do not all call at once.
    /// </summary>
    internal sealed class Backoff
    {
        private const long FirstUs = 1_000_000;
        private const long LongestUs = 60_000_000;

        private long _ceilingUs = FirstUs;
        private uint _random;

        public Backoff(long seed) => _random = (uint)(seed ^ (seed >> 32));

        public long NextUs()
        {
            // A linear congruential generator, whose top ten bits give the jitter.
            _random = (_random * 1664525) + 1013904223;
            long waitUs = _ceilingUs - (_ceilingUs / 2 * (_random >> 22) / 1024);
            _ceilingUs = _ceilingUs * 2 < LongestUs ? _ceilingUs * 2 : LongestUs;
            return waitUs;
        }

        public void Reset() => _ceilingUs = FirstUs;
    }
}
