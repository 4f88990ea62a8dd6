namespace EdgePump.Control
{
    /// <summary>Finds a loop that hunts at a resonance of the main.</summary>
    /// <remarks>
    /// At very low demand, a slight move of the output keeps a large swing going, so the size of that move cannot tell
    /// hunting from the network's own ringing. But ringing decays. The swings are averaged over windows of at least a
    /// minute and six half cycles, and the oscillation is sustained when, over three windows in a row:
    /// <code>
    /// mean swing    at least 0.9 of the largest mean so far
    /// output swing  at least 0.03 % for each metre of pressure swing
    /// </code>
    /// </remarks>
    internal sealed class ResonanceDetector
    {
        // Averaging over a window evens out the beats between waves.
        private const double WindowS = 60;
        private const int HalfCyclesPerWindow = 6;
        private const int WindowsToAct = 3;
        private const double DecayPerWindow = 0.9;

        // A swing this many times the one a cycle earlier is a new disturbance, and the count begins again.
        private const double NewDisturbanceRatio = 1.5;

        // Under this the loops have no part in the swing, and lower gains would not help.
        private const double OutputPctPerM = 0.03;

        private double _lastM;
        private double _beforeLastM;
        private double _swingSumM;
        private double _outputSumPct;
        private double _elapsedS;
        private double _largestMeanM;
        private int _halfCycles;
        private int _sustainedWindows;

        public bool IsSustained => _sustainedWindows >= WindowsToAct;

        public void Reset()
        {
            _sustainedWindows = 0;
            _largestMeanM = 0;
            BeginWindow();
        }

        /// <summary>Takes a half cycle of the pressure, with how far the output went to and fro meanwhile.</summary>
        public void Add(double swingM, double outputPct, double lengthS)
        {
            bool isNewDisturbance = swingM > NewDisturbanceRatio * _beforeLastM;
            _beforeLastM = _lastM;
            _lastM = swingM;
            if (isNewDisturbance)
            {
                Reset();
                return;
            }

            _swingSumM += swingM;
            _outputSumPct += outputPct;
            _elapsedS += lengthS;
            _halfCycles++;
            if (_elapsedS >= WindowS && _halfCycles >= HalfCyclesPerWindow)
            {
                EndWindow();
            }
        }

        private void EndWindow()
        {
            double meanM = _swingSumM / _halfCycles;
            bool isSustained = meanM >= DecayPerWindow * _largestMeanM && _outputSumPct >= OutputPctPerM * _swingSumM;
            _sustainedWindows = isSustained ? _sustainedWindows + 1 : 1;
            _largestMeanM = isSustained ? Numeric.Max(_largestMeanM, meanM) : meanM;
            BeginWindow();
        }

        private void BeginWindow()
        {
            _swingSumM = 0;
            _outputSumPct = 0;
            _elapsedS = 0;
            _halfCycles = 0;
        }
    }
}
