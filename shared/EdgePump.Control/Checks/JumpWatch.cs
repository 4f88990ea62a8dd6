namespace EdgePump.Control
{
    /// <summary>
    /// Finds steps in a reading, and keeps their sum. Where no other sensor can judge a reading, a step is the only
    /// sign of an offset that it will ever give. A step back cancels it, and time forgets it.
    /// </summary>
    internal sealed class JumpWatch
    {
        private const double MemoryS = 6 * 3600;

        // The reading is an average, so a step is spread over up to three of the checks' periods.
        private double _oneAgo = double.NaN;
        private double _twoAgo = double.NaN;
        private double _threeAgo = double.NaN;
        private double _from = double.NaN;
        private double _sinceS;

        /// <summary>The sum of the steps that were counted.</summary>
        public double Sum { get; private set; }

        public void Forget() => Sum = 0;

        /// <summary>Returns the size of a step that has just ended, or 0.</summary>
        /// <param name="reading">NaN while the station itself may cause a step.</param>
        public double Step(double reading, double least, double dtS)
        {
            _sinceS += dtS;
            Sum = _sinceS > MemoryS ? 0 : Sum;
            double step = double.IsNaN(reading + _from) ? 0 : reading - _from;
            bool hasEnded = !double.IsNaN(_from);
            bool begins = !hasEnded && !double.IsNaN(reading + _threeAgo) && Numeric.Abs(reading - _threeAgo) > least;
            _from = begins ? _threeAgo : double.NaN;
            _threeAgo = hasEnded ? double.NaN : _twoAgo;
            _twoAgo = hasEnded ? double.NaN : _oneAgo;
            _oneAgo = reading;
            return Numeric.Abs(step) > least ? step : 0;
        }

        public void Count(double step)
        {
            if (step != 0)
            {
                Sum += step;
                _sinceS = 0;
            }
        }
    }
}
