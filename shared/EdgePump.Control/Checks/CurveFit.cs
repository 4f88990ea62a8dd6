using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Recursive least squares for y = w . x, with four terms and a Gaussian prior on the weights w. With covariance P,
    /// a prediction has the variance s2 = x' P x, and a sample with noise variance r updates
    /// w += P x (y - w . x) / (s2 + r) and P -= P x x' P / (s2 + r).
    /// </summary>
    internal sealed class CurveFit
    {
        private const int Terms = 4;

        private readonly double[] _weights = new double[Terms];
        private readonly double[] _covariance = new double[Terms * Terms];
        private readonly double[] _terms = new double[Terms];
        private readonly double[] _gains = new double[Terms];
        private double _variance;

        /// <summary>How many samples have been learned since the prior was set.</summary>
        public int Samples { get; private set; }

        public double Weight(int term) => _weights[term];

        /// <summary>Call it for every term. It discards what was learned.</summary>
        public void SetPrior(int term, double mean, double deviation)
        {
            for (int other = 0; other < Terms; other++)
            {
                _covariance[(term * Terms) + other] = other == term ? deviation * deviation : 0;
            }

            _weights[term] = mean;
            Samples = 0;
        }

        /// <summary>
        /// Selects the point for <see cref="Learn"/>, and returns the standard deviation of its prediction.
        /// </summary>
        public double DeviationAt(double x0, double x1, double x2, double x3)
        {
            _terms[0] = x0;
            _terms[1] = x1;
            _terms[2] = x2;
            _terms[3] = x3;
            double[] p = _covariance;
            _variance = 0;
            for (int term = 0; term < Terms; term++)
            {
                int row = term * Terms;
                _gains[term] = (p[row] * x0) + (p[row + 1] * x1) + (p[row + 2] * x2) + (p[row + 3] * x3);
                _variance += _gains[term] * _terms[term];
            }

            return Numeric.Sqrt(_variance);
        }

        /// <summary>
        /// Learns the selected point, unless it is already known better than it can be measured. So a reading that
        /// drifts at one operating point cannot drag the curve along.
        /// </summary>
        /// <param name="residual">The measured value less the predicted one.</param>
        /// <param name="noise">The standard deviation of the measured value; above 0.</param>
        public void Learn(double residual, double noise)
        {
            if (_variance <= noise * noise)
            {
                return;
            }

            double total = _variance + (noise * noise);
            for (int term = 0; term < Terms; term++)
            {
                _weights[term] += _gains[term] * residual / total;
                for (int other = 0; other < Terms; other++)
                {
                    _covariance[(term * Terms) + other] -= _gains[term] * _gains[other] / total;
                }
            }

            _variance = 0;
            Samples++;
        }

        public void Save(RecordWriter record)
        {
            record.Write(Samples, 4);
            foreach (double weight in _weights)
            {
                record.WriteNumber(weight);
            }

            foreach (double element in _covariance)
            {
                record.WriteNumber(element);
            }
        }

        public void Load(RecordReader record)
        {
            Samples = (int)record.Read(4);
            for (int term = 0; term < Terms; term++)
            {
                _weights[term] = record.ReadNumber();
            }

            for (int element = 0; element < _covariance.Length; element++)
            {
                _covariance[element] = record.ReadNumber();
            }
        }
    }
}
