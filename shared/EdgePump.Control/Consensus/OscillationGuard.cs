using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Steps in when the controlled pressure keeps swinging. It first drops consensus, then lowers the gains with each
    /// further cycle that does not die down, and stays so until it is reset.
    /// </summary>
    public sealed class OscillationGuard
    {
        private const int HalfCyclesToAct = 5;
        private const int HalfCyclesToActAgain = 2;
        private const double LowestGainScale = 1.0 / 16;

        // A swing this many times guard.swing_m quarters the gains; a smaller one halves them.
        private const double SevereMultiple = 3;

        private readonly SwingMeter _meter = new();
        private readonly Alarms _alarms;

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
        internal void Pause() => _meter.Reset();

        /// <summary>Returns true when the gains must be set anew.</summary>
        internal bool Step(Settings settings, double pressureM, double outputPct, double dtS)
        {
            double leastSwingM = settings.Number(ParameterId.GuardSwingM);
            _meter.Step(pressureM, outputPct, leastSwingM, settings.Number(ParameterId.GuardMaxPeriodS), dtS);
            bool swings = _meter.Lasting >= HalfCyclesToAct || _meter.Resonance.IsSustained;
            if (!swings || !settings.Flag(ParameterId.GuardEnabled))
            {
                return false;
            }

            bool dropsConsensus = AllowsConsensus && settings.Flag(ParameterId.ConsensusEnabled);
            _alarms.Set(Alarm.Oscillation, true, "the pressure swings and does not settle");
            if (_meter.Lasting >= HalfCyclesToAct)
            {
                _meter.Lasting = HalfCyclesToAct - HalfCyclesToActAgain;
            }

            _meter.Resonance.Reset();
            AllowsConsensus = false;
            if (!dropsConsensus)
            {
                double divisor = _meter.SwingM >= SevereMultiple * leastSwingM ? 4 : 2;
                GainScale = Numeric.Max(GainScale / divisor, LowestGainScale);
            }

            return !dropsConsensus;
        }
    }
}
