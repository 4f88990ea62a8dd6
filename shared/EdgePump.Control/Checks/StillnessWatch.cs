namespace EdgePump.Control
{
    /// <summary>
    /// Times how long a reading has stayed within its own noise. A blocked tapping still gives noise.
    /// </summary>
    internal sealed class StillnessWatch
    {
        // The band is this many mean steps from one reading to the next, about five standard deviations.
        private const double NoiseMultiple = 4.5;
        private const double WidestMultiple = 5;
        private const double NoiseTimeS = 60;
        private const double RestTimeS = 5;
        private const double TurningShare = 0.7;

        private double _last = double.NaN;
        private double _lastStep;
        private double _noise;
        private bool _wasOutside;

        public double StillS { get; private set; }

        /// <summary>The value about which the reading rests.</summary>
        public double Rest { get; private set; }

        /// <param name="leastBand">The band for a reading without noise, in the reading's unit.</param>
        public void Step(double value, double leastBand, double dtS)
        {
            if (double.IsNaN(value))
            {
                return;
            }

            if (double.IsNaN(_last))
            {
                _last = value;
                Rest = value;
            }

            double band = Numeric.Clamp(NoiseMultiple * _noise, leastBand, WidestMultiple * leastBand);

            // Noise turns back, and a pressure that is really moving does not.
            double step = value - _last;
            double turn = step * _lastStep <= 0 ? Numeric.Min(Numeric.Abs(step), band) : 0;
            _noise = Numeric.Lag(_noise, turn / TurningShare, NoiseTimeS, dtS);
            _last = value;
            _lastStep = step;

            // One stray sample is noise. A clear step counts at once.
            double distance = Numeric.Abs(value - Rest);
            bool hasMoved = distance > band && (_wasOutside || distance > 3 * band);
            _wasOutside = distance > band && !hasMoved;
            StillS = hasMoved ? 0 : StillS + dtS;
            if (StillS <= RestTimeS)
            {
                Rest = Numeric.Lag(Rest, value, StillS, dtS);
            }
        }
    }
}
