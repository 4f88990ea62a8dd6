using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Watches the controlled pressure for a swing that does not die down while the output swings with it. It first drops
    /// consensus, then halves the gains for as long as the swing lasts, and stays so until it is reset.
    /// </summary>
    public sealed class OscillationGuard
    {
        private const int HalfCyclesToAct = 6;
        private const double DecayPerCycle = 0.8;
        private const double LowestGainScale = 1.0 / 16;
        private const double OutputSwingPct = 1;

        private readonly Alarms _alarms;
        private double _turnM = double.NaN;
        private double _extremeM;
        private double _sinceTurnS;
        private double _lastSwingM;
        private double _swingBeforeM;
        private double _outputLowPct;
        private double _outputHighPct;
        private int _direction = 1;
        private int _halfCycles;

        internal OscillationGuard(Alarms alarms) => _alarms = alarms;

        public double GainScale { get; private set; } = 1;

        internal bool AllowsConsensus { get; private set; } = true;

        internal void Reset()
        {
            GainScale = 1;
            AllowsConsensus = true;
            _alarms.Set(Alarm.Oscillation, false, "");
            Pause();
        }

        /// <summary>Forgets the swings so far, for when no loop is closed.</summary>
        internal void Pause()
        {
            _turnM = double.NaN;
            _halfCycles = 0;
        }

        /// <summary>Returns true when the gains must be set anew.</summary>
        internal bool Step(Settings settings, double pressureM, double outputPct, double dtS)
        {
            if (double.IsNaN(_turnM))
            {
                _turnM = _extremeM = pressureM;
                _outputLowPct = _outputHighPct = outputPct;
            }

            _sinceTurnS += dtS;
            _outputLowPct = Numeric.Min(_outputLowPct, outputPct);
            _outputHighPct = Numeric.Max(_outputHighPct, outputPct);
            double retreatM = (_extremeM - pressureM) * _direction;
            _extremeM = retreatM < 0 ? pressureM : _extremeM;
            if (retreatM < settings.Number(ParameterId.GuardSwingM) || !settings.Flag(ParameterId.GuardEnabled))
            {
                return false;
            }

            CountTurn(settings, pressureM, outputPct);
            return _halfCycles >= HalfCyclesToAct && Act(settings);
        }

        private void CountTurn(Settings settings, double pressureM, double outputPct)
        {
            double swingM = Numeric.Abs(_extremeM - _turnM);
            bool lasts = swingM >= DecayPerCycle * _swingBeforeM && 2 * _sinceTurnS <= settings.Number(ParameterId.GuardMaxPeriodS)
                && _outputHighPct - _outputLowPct >= OutputSwingPct;
            _halfCycles = lasts ? _halfCycles + 1 : 0;
            _swingBeforeM = _lastSwingM;
            _lastSwingM = swingM;
            _turnM = _extremeM;
            _extremeM = pressureM;
            _direction = -_direction;
            _sinceTurnS = 0;
            _outputLowPct = _outputHighPct = outputPct;
        }

        private bool Act(Settings settings)
        {
            bool dropsConsensus = AllowsConsensus && settings.Flag(ParameterId.ConsensusEnabled);
            _alarms.Set(Alarm.Oscillation, true, "the pressure swings and does not settle");
            _halfCycles = 0;
            AllowsConsensus = false;
            GainScale = dropsConsensus ? GainScale : Numeric.Max(GainScale / 2, LowestGainScale);
            return !dropsConsensus;
        }
    }
}
