namespace EdgePump.Control
{
    /// <summary>
    /// A PI controller in velocity (incremental) form, with a gap band, a step limit and output limits. All signals are
    /// in percent of span.
    /// </summary>
    /// <remarks>
    /// With e the error, taken as 0 while it is within the gap, and u the output, each step is:
    /// <code>
    /// du   = Kp (e[n] - e[n-1] + dt / Ti e[n]), limited to +-maxStep
    /// u[n] = u[n-1] + du, limited to low..high
    /// </code>
    /// There is no separate integrator. The limited output is the only state, which gives anti-windup and bumpless
    /// changes of gain. <see cref="Preload"/> gives bumpless transfer from another source of the output.
    /// </remarks>
    public sealed class PiBlock
    {
        private double _kp;
        private double _tiS = 1;
        private double _gapPct;
        private double _maxStepPct;
        private double _lastErrorPct = double.NaN;

        public double OutputPct { get; private set; }

        /// <summary>The P term, Kp e, for display.</summary>
        public double ProportionalPct => double.IsNaN(_lastErrorPct) ? 0 : _kp * ApplyGap(_lastErrorPct);

        /// <summary>
        /// The I term, for display: the rest of the output, with whatever was preloaded or fed forward.
        /// </summary>
        public double IntegralPct => OutputPct - ProportionalPct;

        /// <summary>
        /// Sets the gain, the integral time, the half-width of the gap band and the largest move in one step.
        /// </summary>
        public void Tune(double kp, double tiS, double gapPct, double maxStepPct)
        {
            _kp = Numeric.Clamp(kp, 0, 1000);
            _tiS = Numeric.Clamp(tiS, 0.001, 1e9);
            _gapPct = Numeric.Clamp(gapPct, 0, 100);
            _maxStepPct = Numeric.Clamp(maxStepPct, 0, 100);
        }

        /// <summary>Takes over an output that something else has set. The next step has no proportional kick.</summary>
        public void Preload(double outputPct)
        {
            MoveTo(outputPct);
            _lastErrorPct = double.NaN;
        }

        /// <summary>Sets the output and goes on controlling: for feed-forward and for a limit that has moved.</summary>
        public void MoveTo(double outputPct) => OutputPct = double.IsNaN(outputPct) ? OutputPct : outputPct;

        /// <summary>
        /// One step on the error, setpoint less measurement. With NaN the output holds, inside its limits.
        /// </summary>
        public double Step(double errorPct, double dtS, double lowPct, double highPct)
        {
            double movePct = 0;
            if (!double.IsNaN(errorPct + dtS))
            {
                // dMV = Kp (e[n] - e[n-1] + dt/Ti e[n])
                double error = ApplyGap(errorPct);
                double previous = double.IsNaN(_lastErrorPct) ? error : ApplyGap(_lastErrorPct);
                movePct = _kp * (error - previous + (dtS / _tiS * error));
            }

            _lastErrorPct = errorPct;
            movePct = double.IsNaN(movePct) ? 0 : Numeric.Clamp(movePct, -_maxStepPct, _maxStepPct);
            OutputPct = Numeric.Clamp(OutputPct + movePct, lowPct, highPct);
            return OutputPct;
        }

        private double ApplyGap(double errorPct) => errorPct <= _gapPct && errorPct >= -_gapPct ? 0 : errorPct;
    }
}
