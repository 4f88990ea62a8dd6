using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Tells the supervisor when the flow is low enough to sleep, when the boost is stored, and when to wake.</summary>
    internal sealed class SleepWatch
    {
        private const double BoostToleranceM = 0.3;
        private const double SpeedTolerancePct = 1;

        private readonly OnDelay _lowFlow = new();
        private readonly PressureControl _pressure;
        private readonly PumpSet _pumps;

        public SleepWatch(PressureControl pressure, PumpSet pumps)
        {
            _pressure = pressure;
            _pumps = pumps;
        }

        /// <summary>The discharge setpoint and speed before the boost, which the station wakes to.</summary>
        public double RestingSetpointM { get; private set; }

        public double RestingSpeedPct { get; private set; }

        public Conditions Step(Settings settings, ProcessValues values, StationState state, double inStateS, double dtS)
        {
            if (!settings.Flag(ParameterId.SleepEnabled) || settings.Mode >= ControlMode.Valve || double.IsNaN(values.DischargeM))
            {
                _lowFlow.Reset();
                return Conditions.Wake;
            }

            double delayS = settings.Number(ParameterId.SleepDelayS);
            bool isLow = _lowFlow.Step(IsLowFlow(settings, values, state), delayS, dtS);
            if (state == StationState.Running)
            {
                RestingSetpointM = _pressure.DischargeSetpointM;
                RestingSpeedPct = _pressure.OutputPct;
            }

            bool isBoosted = values.DischargeM >= BoostTargetM(settings) - BoostToleranceM || inStateS >= delayS;
            return (isLow ? Conditions.LowFlow : 0)
                | (isBoosted && _pumps.NextToStop() >= 0 ? Conditions.Boosted : 0)
                | (NeedsWater(settings, values) && _pumps.NextToStart() >= 0 ? Conditions.Wake : 0);
        }

        public double BoostTargetM(Settings settings) =>
            Numeric.Min(RestingSetpointM + settings.Number(ParameterId.SleepBoostM), settings.Number(ParameterId.DischargeMaxM));

        private bool IsLowFlow(Settings settings, ProcessValues values, StationState state)
        {
            if (_pumps.Running != 1 || state is not (StationState.Running or StationState.Boosting))
            {
                return false;
            }

            // The boost itself packs water into the main, so only a clearly larger flow calls it off.
            bool isBoosting = state == StationState.Boosting;
            return double.IsNaN(values.FlowM3h)
                ? isBoosting || _pressure.OutputPct <= settings.Number(ParameterId.PumpMinSpeedPct) + SpeedTolerancePct
                : values.FlowM3h <= settings.Number(ParameterId.SleepFlowM3h) * (isBoosting ? 3 : 1);
        }

        private bool NeedsWater(Settings settings, ProcessValues values)
        {
            double bandM = settings.Number(ParameterId.SleepWakeBandM);
            bool watchesEnd = settings.Mode is ControlMode.Parallel or ControlMode.Cascade && !double.IsNaN(values.EndM);
            return watchesEnd
                ? values.EndM < settings.Number(ParameterId.EndSetpointM) - bandM
                : values.DischargeM < _pressure.ScheduledSetpointM - bandM;
        }
    }
}
