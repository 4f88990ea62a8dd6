namespace EdgePump.Sensing
{
    /// <summary>
    /// Values that a clock offset is known not to have exceeded: the tightest of each slice of time, for the last
    /// quarter of an hour. A second instance, holding negated values, serves as the floors.
    /// </summary>
    internal sealed class OffsetCeilings
    {
        public const long SliceUs = 40_000_000;
        public const long WindowUs = SliceUs * Capacity;
        private const int Capacity = 24;

        // Oldest first.
        private readonly long[] _atUs = new long[Capacity];
        private readonly long[] _ceilingUs = new long[Capacity];
        private int _count;

        public long SpanUs => _count == 0 ? 0 : _atUs[_count - 1] - _atUs[0];

        /// <summary>When the ceiling that decided the last <see cref="Lowest"/> was measured.</summary>
        public long DecidingUs { get; private set; }

        public void Clear() => _count = 0;

        /// <summary>
        /// Keeps the ceiling if it opens a slice, which is then reported, or is the tightest of its slice.
        /// </summary>
        public bool Add(long atUs, long ceilingUs, double rate)
        {
            var last = _count - 1;
            if (last >= 0 && atUs / SliceUs <= _atUs[last] / SliceUs)
            {
                if (ceilingUs - _ceilingUs[last] <= rate * (atUs - _atUs[last]))
                {
                    _atUs[last] = atUs;
                    _ceilingUs[last] = ceilingUs;
                }

                return false;
            }

            while (_count == Capacity || (_count > 0 && atUs - _atUs[0] > WindowUs))
            {
                DropOldest();
            }

            _atUs[_count] = atUs;
            _ceilingUs[_count++] = ceilingUs;
            return true;
        }

        /// <summary>
        /// The lowest ceiling at an instant, above a base that keeps the arithmetic exact, for an offset that changes
        /// at any rate from <paramref name="slowest"/> to <paramref name="fastest"/>.
        /// </summary>
        public double Lowest(long atUs, long baseUs, double slowest, double fastest)
        {
            var lowest = double.MaxValue;
            for (var i = 0; i < _count; i++)
            {
                var elapsedUs = atUs - _atUs[i];
                var ceiling = _ceilingUs[i] - baseUs + (elapsedUs * (elapsedUs < 0 ? slowest : fastest));
                if (ceiling < lowest)
                {
                    lowest = ceiling;
                    DecidingUs = _atUs[i];
                }
            }

            return lowest;
        }

        private void DropOldest()
        {
            _count--;
            for (var i = 0; i < _count; i++)
            {
                _atUs[i] = _atUs[i + 1];
                _ceilingUs[i] = _ceilingUs[i + 1];
            }
        }
    }
}
