namespace EdgePump.Sensing
{
    /// <summary>
    /// The rate at which UTC gains on the crystal: the slope of the widest corridor between the offset's ceilings and
    /// floors, and the range of slopes for which there is a corridor at all.
    /// </summary>
    internal sealed class DriftFit
    {
        // Twice the tolerance of an ordinary crystal.
        private const double LargestRate = 100e-6;
        private const long ShortestSpanUs = 60_000_000;
        private const int Halvings = 12;

        private readonly OffsetCeilings _ceilings;
        private readonly OffsetCeilings _negatedFloors;
        private long _neededSpanUs = ShortestSpanUs;
        private long _atUs;
        private long _baseUs;

        public DriftFit(OffsetCeilings ceilings, OffsetCeilings negatedFloors)
        {
            _ceilings = ceilings;
            _negatedFloors = negatedFloors;
        }

        public double Rate { get; private set; }

        public double Slowest { get; private set; } = -LargestRate;

        public double Fastest { get; private set; } = LargestRate;

        /// <summary>
        /// For when the record has been contradicted: the rate stays the best guess, but nothing vouches for it.
        /// </summary>
        public void Doubt()
        {
            Slowest = -LargestRate;
            Fastest = LargestRate;
            _neededSpanUs = ShortestSpanUs;
        }

        public void Update(long atUs, long baseUs)
        {
            // After an outage, the rate from a long record is better than one from the first few exchanges.
            var spanUs = _ceilings.SpanUs;
            if (spanUs < _neededSpanUs)
            {
                return;
            }

            _neededSpanUs = spanUs < OffsetCeilings.WindowUs / 2 ? spanUs : OffsetCeilings.WindowUs / 2;
            _atUs = atUs;
            _baseUs = baseUs;
            Rate = WidestCorridor();
            Slowest = WhereCorridorCloses(-LargestRate);
            Fastest = WhereCorridorCloses(LargestRate);
        }

        // The width is concave in the rate, and grows with it while the deciding ceiling is older than the deciding
        // floor.
        private double WidestCorridor()
        {
            var low = -LargestRate;
            var high = LargestRate;
            for (var i = 0; i < Halvings; i++)
            {
                var middle = (low + high) / 2;
                WidthUs(middle);
                if (_ceilings.DecidingUs < _negatedFloors.DecidingUs)
                {
                    low = middle;
                }
                else
                {
                    high = middle;
                }
            }

            return (low + high) / 2;
        }

        private double WhereCorridorCloses(double closed)
        {
            var open = Rate;
            for (var i = 0; i < Halvings; i++)
            {
                var middle = (open + closed) / 2;
                if (WidthUs(middle) < 0)
                {
                    closed = middle;
                }
                else
                {
                    open = middle;
                }
            }

            return closed;
        }

        private double WidthUs(double rate) =>
            _ceilings.Lowest(_atUs, _baseUs, rate, rate) + _negatedFloors.Lowest(_atUs, -_baseUs, -rate, -rate);
    }
}
