namespace EdgePump.Sensing
{
    /// <summary>
    /// Times the start of a drop: a level and then a falling line are fitted at every split of the samples, and the
    /// best line is followed back to its level. A drop too fast to show its slope is put between the two samples around
    /// it.
    /// </summary>
    internal sealed class OnsetFit
    {
        private const int LevelSamplesAtLeast = 2;
        private const double UniformSpread = 0.2887;

        // A real front is not quite straight, so no fit is trusted to better than this share of a step.
        private const double ShapeErrorSteps = 0.12;

        private int _firstLowAge;
        private int _lineCount;
        private int _levelCount;
        private double _fallMPerS;
        private double _lineMeanS;
        private double _lineMeanM;
        private double _lineSpreadS2;
        private double _residualM2;

        /// <summary>The onset, with the newest sample at zero.</summary>
        public double OnsetS { get; private set; }

        public double UncertaintyS { get; private set; }

        /// <summary>The pressure before the drop.</summary>
        public double LevelM { get; private set; }

        /// <summary>
        /// Fits the samples from the oldest age to the one after the trigger. One more must have followed that.
        /// </summary>
        public void Run(SampleHistory history, int oldestAge, int triggerAge, double noiseM)
        {
            FindBestSplit(history, oldestAge, triggerAge);

            double firstLowS = history.TimeS(_firstLowAge);
            double stepS = firstLowS - history.TimeS(_firstLowAge + 1);
            double reachS =
                _fallMPerS > 1e-6 ? firstLowS - _lineMeanS + ((LevelM - _lineMeanM) / _fallMPerS) : double.MaxValue;
            bool keptFalling = history.PressureM(triggerAge - 1) - history.PressureM(triggerAge - 2) > 3 * noiseM;
            bool slopeIsKnown = keptFalling || _lineCount > 3;
            if (slopeIsKnown && reachS < (_lineCount > 3 ? 3 : 1.25) * stepS)
            {
                OnsetS = firstLowS - reachS;
                UncertaintyS = Root(LineVarianceS2(noiseM) + (ShapeErrorSteps * ShapeErrorSteps * stepS * stepS));
                return;
            }

            // The true slope is at least the fitted one, so the onset is no further back than the line reaches.
            double spanS = reachS > 0 && reachS < stepS ? reachS : stepS;
            OnsetS = firstLowS - (spanS / 2);
            UncertaintyS = UniformSpread * stepS;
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

            double bestExplained = -1;
            double sumT = 0;
            double sumTT = 0;
            double sumP = 0;
            double sumTP = 0;
            for (int age = newestAge, n = 1; n <= count - LevelSamplesAtLeast; age++, n++)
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
                double level = (total - sumP) / (count - n);
                double explained = (level * (total - sumP)) + (sumP * sumP / n) + (covariance * covariance / spread);
                if (explained > bestExplained)
                {
                    bestExplained = explained;
                    _firstLowAge = age;
                    _lineCount = n;
                    _fallMPerS = -covariance / spread;
                    _lineMeanS = sumT / n;
                    _lineMeanM = originM + (sumP / n);
                    _lineSpreadS2 = spread;
                    LevelM = originM + level;
                }
            }

            _levelCount = count - _lineCount;
            _residualM2 = (totalSquares - bestExplained) / count;
        }

        private double LineVarianceS2(double noiseM)
        {
            double scatterM2 = _residualM2 > noiseM * noiseM ? _residualM2 : noiseM * noiseM;
            double leverS = _lineMeanS - OnsetS;
            double gain = (1.0 / _levelCount) + (1.0 / _lineCount) + (leverS * leverS / _lineSpreadS2);
            return scatterM2 * gain / (_fallMPerS * _fallMPerS);
        }

        // Newton's method from above; the board's own square root is native code in single precision.
        private static double Root(double value)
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
