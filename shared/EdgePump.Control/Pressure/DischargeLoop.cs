using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The inner loop: it moves the actuator to hold the discharge pressure, and never aims above the cap.
    /// </summary>
    internal sealed class DischargeLoop
    {
        private readonly Cadence _cadence = new();
        private readonly Actuator _actuator;
        private readonly PumpCurve _curve;
        private double _fedSetpointM;

        public DischargeLoop(Actuator actuator, PumpCurve curve)
        {
            _actuator = actuator;
            _curve = curve;
        }

        public PiBlock Block { get; } = new();

        public double SetpointM { get; private set; }

        /// <summary>Stands by at the present pressure, ready to take over without a bump.</summary>
        public void Track(Settings settings, double dischargeM)
        {
            SetpointM = _fedSetpointM = Numeric.Clamp(dischargeM, 0, settings.Number(ParameterId.DischargeMaxM));
            Block.Preload(_actuator.Pct);
        }

        /// <param name="pumps">How many variable-speed pumps share the flow; 0 when the actuator is a valve.</param>
        public void Step(Settings settings, ProcessValues values, double setpointM, int pumps, double dtS)
        {
            SetpointM = Numeric.Clamp(setpointM, 0, settings.Number(ParameterId.DischargeMaxM));
            double stepS = _cadence.Step(settings.Number(ParameterId.DischargePeriodS), dtS);
            if (stepS <= 0)
            {
                return;
            }

            if (
                SetpointM != _fedSetpointM
                && pumps > 0
                && _curve.IsKnown
                && settings.Flag(ParameterId.DischargeFeedforward))
            {
                // The flow is held: feeding its changes forward too would be positive feedback through the network.
                double eachM3h = _curve.StationFlowM3h(values, pumps, _actuator.Pct) / pumps;
                _actuator.Set(_actuator.Pct + _curve.SpeedPct(_curve.HeadM(SetpointM, values), eachM3h)
                    - _curve.SpeedPct(_curve.HeadM(_fedSetpointM, values), eachM3h));
            }

            _fedSetpointM = SetpointM;
            _actuator.Drive(
                Block, (SetpointM - values.DischargeM) * 100 / settings.Number(ParameterId.ControlSpanM), stepS);
        }
    }
}
