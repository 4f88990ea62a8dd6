using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Detunes the pressure loops when the controlled pressure keeps oscillating.</summary>
    /// <remarks>
    /// It acts when the <see cref="OscillationDetector"/> has counted five sustained half cycles, or has found a
    /// resonance. The first action drops consensus, if that is on. Each further sustained cycle halves the gains, or
    /// quarters them for a severe swing, down to a sixteenth. That stays until a reset or new gains.
    /// </remarks>
    public sealed class OscillationGuard
    {
        private const int HalfCyclesToAct = 5;
        private const int HalfCyclesToActAgain = 2;
        private const double LowestGainScale = 1.0 / 16;

        // A swing this many times guard.swing_m quarters the gains; a smaller one halves them.
        private const double SevereMultiple = 3;

        private readonly OscillationDetector _detector = new();
        private readonly Alarms _alarms;

        internal OscillationGuard(Alarms alarms) => _alarms = alarms;

        /// <summary>The factor on both loops' gains: 1 until the guard has acted.</summary>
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
        internal void Pause() => _detector.Reset();

        /// <summary>Returns true when the gains must be set anew.</summary>
        internal bool Step(Settings settings, double pressureM, double outputPct, double dtS)
        {
            double minSwingM = settings.Number(ParameterId.GuardSwingM);
            _detector.Step(pressureM, outputPct, minSwingM, settings.Number(ParameterId.GuardMaxPeriodS), dtS);
            bool isOscillating = _detector.SustainedHalfCycles >= HalfCyclesToAct || _detector.Resonance.IsSustained;
            if (!isOscillating || !settings.Flag(ParameterId.GuardEnabled))
            {
                return false;
            }

            bool dropsConsensus = AllowsConsensus && settings.Flag(ParameterId.ConsensusEnabled);
            _alarms.Set(Alarm.Oscillation, true, "the pressure swings and does not settle");
            if (_detector.SustainedHalfCycles >= HalfCyclesToAct)
            {
                _detector.SustainedHalfCycles = HalfCyclesToAct - HalfCyclesToActAgain;
            }

            _detector.Resonance.Reset();
            AllowsConsensus = false;
            if (!dropsConsensus)
            {
                double divisor = _detector.SwingM >= SevereMultiple * minSwingM ? 4 : 2;
                GainScale = Numeric.Max(GainScale / divisor, LowestGainScale);
            }

            return !dropsConsensus;
        }
    }
}
