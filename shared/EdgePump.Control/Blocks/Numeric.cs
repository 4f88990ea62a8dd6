namespace EdgePump.Control
{
    /// <summary>
    /// Arithmetic that gives the same bits on every runtime. A board's Math class is single precision, and on nanoCLR
    /// a comparison with NaN can be true, so NaN is always tested by name.
    /// </summary>
    public static class Numeric
    {
        private const double Ln2 = 0.6931471805599453;
        private const double Tiny = 1e-12;
        private const double Huge = 1e12;

        /// <summary>Limits a value to a range. NaN becomes the lower limit.</summary>
        public static double Clamp(double value, double low, double high)
        {
            if (double.IsNaN(value) || value < low)
            {
                return low;
            }

            return value > high ? high : value;
        }

        /// <summary>A rate limiter: the target, or as near to it as one step allows. Neither may be NaN.</summary>
        public static double Slew(double from, double target, double maxStep)
        {
            if (target < from - maxStep)
            {
                return from - maxStep;
            }

            return target > from + maxStep ? from + maxStep : target;
        }

        public static double Abs(double value) => value < 0 ? -value : value;

        public static double Min(double a, double b) => a < b ? a : b;

        public static double Max(double a, double b) => a < b ? b : a;

        /// <summary>The square root, by Newton's method. 0 for NaN and for anything not above 0.</summary>
        public static double Sqrt(double value)
        {
            if (double.IsNaN(value) || value < Tiny)
            {
                return 0;
            }

            // Range reduction: sqrt(16 x) = 4 sqrt(x).
            double scale = 1;
            for (value = Min(value, Huge); value > 4; value /= 16)
            {
                scale *= 4;
            }

            for (; value < 0.25; value *= 16)
            {
                scale /= 4;
            }

            // Four steps of Newton's method give fifteen digits between 0.25 and 4.
            double root = (1 + value) / 2;
            root = (root + (value / root)) / 2;
            root = (root + (value / root)) / 2;
            root = (root + (value / root)) / 2;
            return scale * (root + (value / root)) / 2;
        }

        /// <summary>
        /// The power, as exp(exponent ln value): to about nine digits for exponents from 0.1 to 10. 0 for NaN and for a
        /// base not above 0.
        /// </summary>
        public static double Pow(double value, double exponent) =>
            double.IsNaN(value) || value < Tiny ? 0 : Exp(exponent * Log(Min(value, Huge)));

        /// <summary>
        /// One backward-Euler step of a first-order low-pass filter: y += (target - y) dt / (dt + T). A value of NaN
        /// takes the target at once.
        /// </summary>
        internal static double Lag(double value, double target, double timeConstantS, double dtS) =>
            double.IsNaN(value) || timeConstantS <= 0
                ? target
                : value + ((target - value) * dtS / (dtS + timeConstantS));

        /// <summary>
        /// The larger x with a x^2 + b x + c = 0, or the vertex when there is none. 0 unless a is above 0.
        /// </summary>
        internal static double LargerRoot(double a, double b, double c) =>
            a < Tiny ? 0 : (Sqrt((b * b) - (4 * a * c)) - b) / (2 * a);

        /// <summary>The natural logarithm of a finite value above 0.</summary>
        internal static double Log(double value)
        {
            int doublings = 0;
            for (; value > 1.4; doublings++)
            {
                value /= 2;
            }

            for (; value < 0.7; doublings--)
            {
                value *= 2;
            }

            // ln x = 2 atanh((x - 1) / (x + 1))
            double ratio = (value - 1) / (value + 1);
            double series = 0;
            for (int odd = 11; odd > 0; odd -= 2)
            {
                series = (series * ratio * ratio) + (1.0 / odd);
            }

            return (2 * ratio * series) + (doublings * Ln2);
        }

        // exp(x) = exp(x / 2)^2 brings x within 0.25 of zero, where ten terms of the Taylor series are enough.
        private static double Exp(double value)
        {
            int halvings = 0;
            for (; value > 0.25 || value < -0.25; halvings++)
            {
                value /= 2;
            }

            double power = 1;
            for (int term = 9; term > 0; term--)
            {
                power = 1 + (power * value / term);
            }

            for (; halvings > 0; halvings--)
            {
                power *= power;
            }

            return power;
        }
    }
}
