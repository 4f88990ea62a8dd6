using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Learns the head-loss curve, drop = static + loss (Q / Qref)^exponent, by weighted least squares.
    /// </summary>
    /// <remarks>
    /// The meter's range is cut into 16 bands. Each keeps a running mean of the flow and the drop, and counts as one
    /// point, so that a long night cannot outweigh the evening peak. For a given exponent, with x = (Q / Qref)^exponent
    /// and y the drop, the fit is a straight line:
    /// <code>
    /// loss   = Sxy / Sxx, or 0 if that is not positive     (sums about the weighted means)
    /// static = mean y - loss mean x
    /// </code>
    /// Once four bands are known, each new sample also tries one other exponent from 1 to 4, in steps of 0.1, and keeps
    /// it if the sum of squared residuals is smaller.
    /// </remarks>
    public sealed class HeadLossLearner
    {
        internal const double PeriodS = 10;

        private const int Bands = 16;
        private const int SamplesToCount = 6;
        private const int SamplesToRemember = 720;
        private const int BandsForExponent = 4;
        private const int ExponentSteps = 31;

        // The commissioned curve counts for this much of a band. It decides only what the bands cannot.
        private const double PriorWeight = 0.003;

        private const int ExponentStride = 12;

        private readonly HeadLossCurve _commissioned;
        private readonly int[] _samples = new int[Bands];
        private readonly double[] _flowM3h = new double[Bands];
        private readonly double[] _dropM = new double[Bands];
        private int _trialExponent;
        private double _sumW;
        private double _sumX;
        private double _sumY;
        private double _sumXX;
        private double _sumXY;
        private double _sumYY;

        internal HeadLossLearner(HeadLossCurve commissioned) => _commissioned = commissioned;

        public HeadLossCurve Curve { get; } = new();

        /// <summary>True once enough different flows were seen to trust the curve's slope.</summary>
        internal bool KnowsSlope { get; private set; }

        public void Save(RecordWriter record)
        {
            record.WriteNumber(Curve.Exponent);
            for (int band = 0; band < Bands; band++)
            {
                record.Write(_samples[band], 2).WriteNumber(_flowM3h[band]).WriteNumber(_dropM[band]);
            }
        }

        public void Load(RecordReader record)
        {
            Curve.Exponent = Numeric.Clamp(record.ReadNumber(), 1, 4);
            for (int band = 0; band < Bands; band++)
            {
                _samples[band] = (int)record.Read(2);
                _flowM3h[band] = record.ReadNumber();
                _dropM[band] = record.ReadNumber();
            }

            Refit();
        }

        internal void Forget()
        {
            for (int band = 0; band < Bands; band++)
            {
                _samples[band] = 0;
            }

            Refit();
        }

        internal void Add(double flowM3h, double dropM, double flowRangeM3h)
        {
            int band = (int)Numeric.Clamp(flowM3h / flowRangeM3h * Bands, 0, Bands - 1);
            _samples[band] += _samples[band] < SamplesToRemember ? 1 : 0;
            _flowM3h[band] += (flowM3h - _flowM3h[band]) / _samples[band];
            _dropM[band] += (dropM - _dropM[band]) / _samples[band];
            Refit();
        }

        private void Refit()
        {
            int known = 0;
            foreach (int samples in _samples)
            {
                known += samples >= SamplesToCount ? 1 : 0;
            }

            Curve.IsKnown = known > 0;
            Curve.ReferenceFlowM3h = _commissioned.ReferenceFlowM3h;
            KnowsSlope = known >= BandsForExponent;
            double residual = Fit(KnowsSlope ? Curve.Exponent : _commissioned.Exponent, double.MaxValue);
            if (KnowsSlope)
            {
                // A stride that shares no factor with the count visits every exponent from 1 to 4, far apart first.
                _trialExponent = (_trialExponent + ExponentStride) % ExponentSteps;
                Fit(1 + (_trialExponent / 10.0), residual);
            }
        }

        /// <summary>
        /// Fits static head and loss at one exponent, and keeps them if the residual beats the one given.
        /// </summary>
        private double Fit(double exponent, double residualToBeat)
        {
            _sumW = 0;
            _sumX = 0;
            _sumY = 0;
            _sumXX = 0;
            _sumXY = 0;
            _sumYY = 0;
            Include(0, _commissioned.StaticM, PriorWeight);
            Include(1, _commissioned.StaticM + _commissioned.LossM, _commissioned.IsKnown ? PriorWeight : 0);
            for (int band = 0; band < Bands; band++)
            {
                if (_samples[band] >= SamplesToCount)
                {
                    Include(Numeric.Pow(_flowM3h[band] / Curve.ReferenceFlowM3h, exponent), _dropM[band], 1);
                }
            }

            double spread = _sumXX - (_sumX * _sumX / _sumW);
            double covariance = _sumXY - (_sumX * _sumY / _sumW);
            double lossM = spread > 1e-12 * _sumXX && spread > 1e-30 && covariance > 0 ? covariance / spread : 0;
            double residual = _sumYY - (_sumY * _sumY / _sumW) - (lossM * covariance);
            if (residual < residualToBeat)
            {
                Curve.Exponent = exponent;
                Curve.LossM = lossM;
                Curve.StaticM = (_sumY - (lossM * _sumX)) / _sumW;
            }

            return residual;
        }

        private void Include(double x, double y, double weight)
        {
            _sumW += weight;
            _sumX += weight * x;
            _sumY += weight * y;
            _sumXX += weight * x * x;
            _sumXY += weight * x * y;
            _sumYY += weight * y * y;
        }
    }
}
