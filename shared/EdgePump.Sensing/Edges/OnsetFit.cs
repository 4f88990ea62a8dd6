namespace EdgePump.Sensing
{
    /// <summary>
    /// Times the start of a pressure drop by two-segment least squares: a constant baseline, and then a falling
    /// straight line.
    /// </summary>
    /// <remarks>
    /// Every split of the samples is tried, and the one with the smallest sum of squared residuals is kept. The onset
    /// is where its line meets its baseline. With s2 the scatter about the fit, nb and nl the numbers of samples in the
    /// baseline and the line, and Stt the sum of squares of the line's times about their mean:
    /// <code>
    /// onset    = mean t - (baseline - mean p) / fall rate
    /// variance = s2 (1 / nb + 1 / nl + (mean t - onset)^2 / Stt) / fall rate^2 + (0.12 step)^2
    /// </code>
    /// A drop that is too fast to show its slope is put between the two samples around it, with the standard deviation
    /// of a uniform distribution over that step.
    /// </remarks>
    internal sealed class OnsetFit
    {
        private const int MinBaselineSamples = 2;

        // 1 / sqrt(12): the standard deviation of a uniform distribution of width 1.
        private const double UniformStdDev = 0.2887;

        // A real front is not quite straight, so no fit is trusted to better than this share of a step.
        private const double ShapeErrorSteps = 0.12;

        private int _firstLowAge;
        private int _lineCount;
        private int _baselineCount;
        private double _fallMPerS;
        private double _lineMeanS;
        private double _lineMeanM;
        private double _lineSpreadS2;
        private double _residualM2;

        /// <summary>The onset, with the newest sample at zero.</summary>
        public double OnsetS { get; private set; }

        public double UncertaintyS { get; private set; }

        /// <summary>The pressure before the drop.</summary>
        public double BaselineM { get; private set; }

        /// <summary>
        /// Fits the samples from the oldest age to the one after the trigger. One more must have followed that.
        /// </summary>
        public void Run(SampleHistory history, int oldestAge, int triggerAge, double noiseM)
        {
            FindBestSplit(history, oldestAge, triggerAge);

            double firstLowS = history.TimeS(_firstLowAge);
            double stepS = firstLowS - history.TimeS(_firstLowAge + 1);

            // How long before the first low sample the line meets the baseline.
            double reachS =
                _fallMPerS > 1e-6 ? firstLowS - _lineMeanS + ((BaselineM - _lineMeanM) / _fallMPerS) : double.MaxValue;
            bool keptFalling = history.PressureM(triggerAge - 1) - history.PressureM(triggerAge - 2) > 3 * noiseM;
            bool slopeIsKnown = keptFalling || _lineCount > 3;
            double longestReachS = (_lineCount > 3 ? 3 : 1.25) * stepS;
            if (slopeIsKnown && reachS < longestReachS)
            {
                OnsetS = firstLowS - reachS;
                UncertaintyS = Sqrt(LineVarianceS2(noiseM) + (ShapeErrorSteps * ShapeErrorSteps * stepS * stepS));
                return;
            }

            // The true slope is at least the fitted one, so the onset is no further back than the line reaches.
            double spanS = reachS > 0 && reachS < stepS ? reachS : stepS;
            OnsetS = firstLowS - (spanS / 2);
            UncertaintyS = UniformStdDev * stepS;
        }

        private void FindBestSplit(SampleHistory history, int oldestAge, int triggerAge)
        {
            int newestAge = triggerAge - 1;
            int count = oldestAge - newestAge + 1;
            double originM = history.PressureM(oldestAge);
            double total = 0;
            double totalSquares = 0;
            for (int age = newestAge; age <= oldestAge; age++)
            {
                double p = history.PressureM(age) - originM;
                total += p;
                totalSquares += p * p;
            }

            // The line takes the newest n samples. The split that explains the largest sum of squares leaves the
            // smallest residual.
            double bestExplained = -1;
            double sumT = 0;
            double sumTT = 0;
            double sumP = 0;
            double sumTP = 0;
            for (int age = newestAge, n = 1; n <= count - MinBaselineSamples; age++, n++)
            {
                double t = history.TimeS(age);
                double p = history.PressureM(age) - originM;
                sumT += t;
                sumTT += t * t;
                sumP += p;
                sumTP += t * p;
                double spread = sumTT - (sumT * sumT / n);
                if (n < 2 || spread <= 0)
                {
                    continue;
                }

                double covariance = sumTP - (sumT * sumP / n);
                double baseline = (total - sumP) / (count - n);
                double explained = (baseline * (total - sumP)) + (sumP * sumP / n) + (covariance * covariance / spread);
                if (explained > bestExplained)
                {
                    bestExplained = explained;
                    _firstLowAge = age;
                    _lineCount = n;
                    _fallMPerS = -covariance / spread;
                    _lineMeanS = sumT / n;
                    _lineMeanM = originM + (sumP / n);
                    _lineSpreadS2 = spread;
                    BaselineM = originM + baseline;
                }
            }

            _baselineCount = count - _lineCount;
            _residualM2 = (totalSquares - bestExplained) / count;
        }

        private double LineVarianceS2(double noiseM)
        {
            double scatterM2 = _residualM2 > noiseM * noiseM ? _residualM2 : noiseM * noiseM;
            double leverS = _lineMeanS - OnsetS;
            double varianceFactor = (1.0 / _baselineCount) + (1.0 / _lineCount) + (leverS * leverS / _lineSpreadS2);
            return scatterM2 * varianceFactor / (_fallMPerS * _fallMPerS);
        }

        // Newton's method from above; the board's own square root is native code in single precision.
        private static double Sqrt(double value)
        {
            double root = value > 1 ? value : 1;
            for (int step = 0; step < 40 && root * root > value * 1.0001; step++)
            {
                root = (root + (value / root)) / 2;
            }

            return root;
        }
    }
}
