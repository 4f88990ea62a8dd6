namespace EdgePump.Control
{
    /// <summary>
    /// The mean of the last few samples, kept in a ring buffer. A NaN empties it, so a failed sensor shows at once.
    /// </summary>
    public sealed class MovingAverage
    {
        public const int MaxLength = 40;

        // Single precision halves the heap, and is finer than any transducer.
        private readonly float[] _samples = new float[MaxLength];
        private int _next;
        private int _count;

        public void Add(double sample)
        {
            if (double.IsNaN(sample))
            {
                _count = 0;
                return;
            }

            _samples[_next] = (float)sample;
            _next = _next == MaxLength - 1 ? 0 : _next + 1;
            _count += _count < MaxLength ? 1 : 0;
        }

        /// <summary>The mean of up to <paramref name="length"/> newest samples, or NaN when there is none.</summary>
        public double Mean(int length)
        {
            int count = length < _count ? length : _count;
            double sum = 0;
            for (int age = 1; age <= count; age++)
            {
                int slot = _next >= age ? _next - age : _next - age + MaxLength;
                sum += _samples[slot];
            }

            return count > 0 ? sum / count : double.NaN;
        }
    }
}
