using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Tells the supervisor when the flow is low enough to sleep, when the boost is stored, and when to wake.</summary>
    internal sealed class SleepWatch
    {
        private const double BoostToleranceM = 0.3;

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
            if (!settings.Flag(ParameterId.SleepEnabled) || !settings.VariesSpeed || double.IsNaN(values.DischargeM))
            {
                _lowFlow.Reset();
                return Conditions.Wake;
            }

            double delayS = settings.Number(ParameterId.SleepDelayS);
            bool flowIsLow = !double.IsNaN(values.FlowM3h) && values.FlowM3h <= settings.Number(ParameterId.SleepFlowM3h);
            bool hasLasted = _lowFlow.Step(flowIsLow && state == StationState.Running && _pumps.Running == 1, delayS, dtS);
            switch (state)
            {
                case StationState.Running:
                    RestingSetpointM = _pressure.DischargeSetpointM;
                    RestingSpeedPct = _pressure.OutputPct;
                    return hasLasted && _pumps.MayPause() ? Conditions.LowFlow : 0;
                case StationState.Boosting:
                    // The boost itself packs water into the main, so the flow counts again only once it is stored.
                    double rampS = settings.Number(ParameterId.SleepBoostM) / settings.Number(ParameterId.FillRampMS);
                    bool isStored = values.DischargeM >= BoostTargetM(settings) - BoostToleranceM || _pressure.Actuator.IsAtTop;
                    return (inStateS < rampS + delayS && _pumps.MayPause() ? Conditions.LowFlow : 0)
                        | (isStored && flowIsLow ? Conditions.Boosted : 0);
                default:
                    return NeedsWater(settings, values) && _pumps.NextToStart() >= 0 ? Conditions.Wake : 0;
            }
        }

        public double BoostTargetM(Settings settings) =>
            Numeric.Min(RestingSetpointM + settings.Number(ParameterId.SleepBoostM), settings.Number(ParameterId.DischargeMaxM));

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
