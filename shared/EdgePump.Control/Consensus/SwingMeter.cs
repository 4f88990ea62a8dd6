namespace EdgePump.Control
{
    /// <summary>
    /// Finds a pressure's turning points, and says of each half cycle whether it belongs to a lasting swing.
    /// </summary>
    internal sealed class SwingMeter
    {
        // Waves ride on a large swing; a retreat must be this much of the last one to count as a turn.
        private const double TurnFraction = 0.4;
        private const double DecayPerCycle = 0.8;
        private const double GrowthPerCycle = 1.25;

        // A swing that the output hardly shares may be the network's own ringing, which takes minutes to tell.
        private const double OutputPctPerM = 0.12;

        // Beyond this swing an output would meet its limits.
        private const double LargestSharedM = 40;

        private double _turnM = double.NaN;
        private double _extremeM;
        private double _sinceTurnS;
        private double _swingBeforeM;
        private double _outputLowPct;
        private double _outputHighPct;
        private double _risePct;
        private double _fallPct;
        private double _lastRisePct;
        private double _lastFallPct;
        private int _direction = 1;

        /// <summary>The size of the last half cycle.</summary>
        public double SwingM { get; private set; }

        /// <summary>How many half cycles in a row have not died down. One that has grown counts twice.</summary>
        public int Lasting { get; set; }

        public ResonanceMeter Resonance { get; } = new();

        public void Reset()
        {
            Resonance.Reset();
            _turnM = double.NaN;
            _sinceTurnS = SwingM = _swingBeforeM = _risePct = _fallPct = _lastRisePct = _lastFallPct = Lasting = 0;
        }

        public void Step(double pressureM, double outputPct, double leastSwingM, double longestPeriodS, double dtS)
        {
            _sinceTurnS += dtS;
            if (double.IsNaN(_turnM) || 2 * _sinceTurnS > longestPeriodS)
            {
                Reset();
                _turnM = _extremeM = pressureM;
                _outputLowPct = _outputHighPct = outputPct;
            }

            _outputLowPct = Numeric.Min(_outputLowPct, outputPct);
            _outputHighPct = Numeric.Max(_outputHighPct, outputPct);
            _risePct = Numeric.Max(_risePct, outputPct - _outputLowPct);
            _fallPct = Numeric.Max(_fallPct, _outputHighPct - outputPct);
            double retreatM = (_extremeM - pressureM) * _direction;
            if (retreatM < 0)
            {
                _extremeM = pressureM;
            }
            else if (retreatM >= Numeric.Max(leastSwingM, TurnFraction * Numeric.Abs(_extremeM - _turnM)))
            {
                Turn(pressureM, outputPct, leastSwingM);
            }
        }

        private void Turn(double pressureM, double outputPct, double leastSwingM)
        {
            double swingM = Numeric.Abs(_extremeM - _turnM);
            double toAndFroPct = Numeric.Min(Numeric.Max(_risePct, _lastRisePct), Numeric.Max(_fallPct, _lastFallPct));
            bool lasts = swingM >= Numeric.Max(leastSwingM, DecayPerCycle * _swingBeforeM)
                && toAndFroPct >= OutputPctPerM * Numeric.Min(swingM, LargestSharedM);
            bool grows = _swingBeforeM >= leastSwingM && swingM >= GrowthPerCycle * _swingBeforeM;
            Lasting = lasts ? Lasting + (grows ? 2 : 1) : 0;
            Resonance.Add(swingM, toAndFroPct, _sinceTurnS);
            _swingBeforeM = SwingM;
            SwingM = swingM;
            _turnM = _extremeM;
            _extremeM = pressureM;
            _direction = -_direction;
            _lastRisePct = _risePct;
            _lastFallPct = _fallPct;
            _sinceTurnS = _risePct = _fallPct = 0;
            _outputLowPct = _outputHighPct = outputPct;
        }
    }
}
