namespace EdgePump.Control
{
    /// <summary>
    /// Finds hunting at a resonance of the main. At very low demand a slight move of the output keeps a large swing up,
    /// so the output's share does not tell it from the network's own ringing. Time does: ringing dies down.
    /// </summary>
    internal sealed class ResonanceMeter
    {
        // Half cycles are averaged over spells of at least this length, which evens out beats between waves.
        private const double SpellS = 60;
        private const int HalfCyclesPerSpell = 6;
        private const int SpellsToAct = 3;
        private const double DecayPerSpell = 0.9;

        // A swing that leaps is a new disturbance, and the count begins again.
        private const double LeapPerCycle = 1.5;

        // Under this the loops have no part in the swing, and lower gains would not help.
        private const double OutputPctPerM = 0.03;

        private double _lastM;
        private double _beforeLastM;
        private double _swingSumM;
        private double _outputSumPct;
        private double _elapsedS;
        private double _largestMeanM;
        private int _halfCycles;
        private int _spells;

        public bool IsSustained => _spells >= SpellsToAct;

        public void Reset()
        {
            _spells = 0;
            _largestMeanM = 0;
            BeginSpell();
        }

        /// <summary>Takes a half cycle of the pressure, with how far the output went to and fro meanwhile.</summary>
        public void Add(double swingM, double outputPct, double lengthS)
        {
            bool leaps = swingM > LeapPerCycle * _beforeLastM;
            _beforeLastM = _lastM;
            _lastM = swingM;
            if (leaps)
            {
                Reset();
                return;
            }

            _swingSumM += swingM;
            _outputSumPct += outputPct;
            _elapsedS += lengthS;
            _halfCycles++;
            if (_elapsedS >= SpellS && _halfCycles >= HalfCyclesPerSpell)
            {
                EndSpell();
            }
        }

        private void EndSpell()
        {
            double meanM = _swingSumM / _halfCycles;
            bool lasts = meanM >= DecayPerSpell * _largestMeanM && _outputSumPct >= OutputPctPerM * _swingSumM;
            _spells = lasts ? _spells + 1 : 1;
            _largestMeanM = lasts ? Numeric.Max(_largestMeanM, meanM) : meanM;
            BeginSpell();
        }

        private void BeginSpell()
        {
            _swingSumM = 0;
            _outputSumPct = 0;
            _elapsedS = 0;
            _halfCycles = 0;
        }
    }
}
