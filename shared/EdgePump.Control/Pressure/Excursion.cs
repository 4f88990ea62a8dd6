namespace EdgePump.Control
{
    /// <summary>
    /// How far a pressure has moved from its resting value during a step test, and how fast it is moving. The rate is a
    /// derivative with a first-order filter.
    /// </summary>
    internal sealed class Excursion
    {
        private const double RateFilterS = 0.5;

        private double _rateMS;

        /// <summary>NaN for a pressure that the station does not have.</summary>
        public double RestingM { get; private set; }

        public double MovedM { get; private set; }

        public void Begin(double restingM)
        {
            RestingM = restingM;
            MovedM = 0;
            _rateMS = 0;
        }

        public void Step(double pressureM, double dtS)
        {
            double movedM = pressureM - RestingM;
            if (double.IsNaN(movedM))
            {
                return;
            }

            _rateMS += (movedM - MovedM - (_rateMS * dtS)) / (RateFilterS + dtS);
            MovedM = movedM;
        }

        /// <summary>
        /// How far from rest the pressure gets in that time at its present rate, counting at most that much further
        /// movement.
        /// </summary>
        public double ProjectedM(double aheadS, double maxM)
        {
            double furtherM = Numeric.Clamp(_rateMS * aheadS, -maxM, maxM);
            return Numeric.Max(Numeric.Abs(MovedM), Numeric.Abs(MovedM + furtherM));
        }
    }
}
