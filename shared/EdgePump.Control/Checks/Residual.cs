namespace EdgePump.Control
{
    /// <summary>
    /// A reading less what a curve predicts for it, judged against the tolerance and followed over time.
    /// </summary>
    internal sealed class Residual
    {
        // In tolerances: the residual from which a curve stops learning, and the one at which a disagreement ends.
        private const double CloseShare = 0.4;
        private const double ClearShare = 0.7;
        private const double DoubtDelayS = 20;

        // In doubt nothing is learned, so the uncertainty grows with every change of flow. It must not hide the fault.
        private const double LargestDeviationInDoubtM = 0.5;

        private double _farS;

        /// <summary>
        /// False while a reading is missing or the plant is changing over. The value is then the last one.
        /// </summary>
        public bool IsKnown { get; private set; }

        public double ValueM { get; private set; }

        /// <summary>Small enough for the curve to learn from.</summary>
        public bool IsClose { get; private set; }

        /// <summary>From a lasting residual that is not close, until it is close again.</summary>
        public bool IsInDoubt { get; private set; }

        /// <summary>Outside the tolerance.</summary>
        public bool IsOut { get; private set; }

        /// <summary>How long it has been outside the tolerance.</summary>
        public double OutS { get; private set; }

        /// <summary>
        /// How long it has been outside all of the curve's uncertainty too. Naming a sensor needs that.
        /// </summary>
        public double CertainS { get; private set; }

        /// <param name="deviationM">The standard deviation of the prediction.</param>
        /// <param name="slackM">The error that a transient may explain.</param>
        public void Update(double valueM, double deviationM, double slackM, double toleranceM, double dtS)
        {
            double excessM = Numeric.Abs(valueM) - slackM;
            double unlearnedM = Numeric.Max(deviationM - SupplyModel.NoiseM, 0);
            double countedM = IsInDoubt ? Numeric.Min(unlearnedM, LargestDeviationInDoubtM) : unlearnedM;
            IsKnown = true;
            ValueM = valueM;
            IsClose = excessM <= (CloseShare * toleranceM) + (2.5 * countedM);
            _farS = IsClose ? 0 : _farS + dtS;
            IsInDoubt = !IsClose && (IsInDoubt || _farS >= DoubtDelayS);
            IsOut = excessM > (IsOut ? ClearShare * toleranceM : toleranceM) + (2.5 * countedM);
            OutS = IsOut ? OutS + dtS : 0;
            CertainS = IsOut && excessM > (ClearShare * toleranceM) + (3 * unlearnedM) ? CertainS + dtS : 0;
        }

        /// <summary>Keeps the verdict through a time in which it cannot be renewed.</summary>
        public void Pause()
        {
            IsKnown = false;
            CertainS = 0;
        }

        public void Reset()
        {
            Update(0, 0, 0, 1, 0);
            Pause();
        }
    }
}
