using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The outer loop on the far end's pressure: it moves the actuator (parallel) or the discharge setpoint (cascade).
    /// </summary>
    internal sealed class EndLoop
    {
        private readonly Cadence _cadence = new();
        private readonly HeadLoss _headLoss;
        private DaySchedule? _schedule;
        private double _dischargeM;

        public EndLoop(HeadLoss headLoss) => _headLoss = headLoss;

        public PiBlock Block { get; } = new();

        /// <summary>The end setpoint on its way to the set value.</summary>
        public double SetpointM { get; private set; } = double.NaN;

        /// <summary>The set value: from end.schedule, or else end.setpoint_m.</summary>
        public double TargetM { get; private set; }

        public void Configure(Settings settings)
        {
            _schedule = DaySchedule.Parse(settings.Text(ParameterId.EndSchedule), 0, double.MaxValue);
            TargetM = settings.Number(ParameterId.EndSetpointM);
        }

        public void FollowSetpoint(Settings settings, ProcessValues values, double dtS)
        {
            double targetM = settings.Number(ParameterId.EndSetpointM);
            targetM = Limited(settings, _schedule == null ? targetM : _schedule.ValueAt(values.LocalMinutes, targetM));
            TargetM = targetM;
            SetpointM = double.IsNaN(SetpointM)
                ? targetM
                : Numeric.Slew(SetpointM, targetM, settings.Number(ParameterId.ControlRampMS) * dtS);
        }

        /// <summary>Stands by at the present discharge setpoint, ready to take over without a bump.</summary>
        public void Track(double dischargeSetpointM)
        {
            _dischargeM = dischargeSetpointM;
            Block.Preload(0);
            _headLoss.StopFeedforward();
        }

        public void StepParallel(Settings settings, ProcessValues values, Actuator actuator, double dtS)
        {
            double stepS = _cadence.Step(settings.Number(ParameterId.EndPeriodS), dtS);
            if (stepS > 0)
            {
                actuator.Drive(
                    Block, (SetpointM - values.EndM) * 100 / settings.Number(ParameterId.ControlSpanM), stepS);
            }
        }

        /// <summary>Returns the discharge setpoint, with the neighbours' help in it.</summary>
        /// <param name="blocked">
        /// +1 while the inner loop can give no more, -1 while it can give no less, else 0.
        /// </param>
        public double StepCascade(Settings settings, ProcessValues values, ConsensusHelp help, int blocked, double dtS)
        {
            // A setpoint that starts under the lowest one ramps up to it, instead of jumping.
            double highM = settings.Number(ParameterId.DischargeMaxM);
            double lowM = Numeric.Min(settings.Number(ParameterId.DischargeMinM) - help.DischargeM,
                _dischargeM + (settings.Number(ParameterId.ControlRampMS) * dtS));
            _dischargeM = Numeric.Max(_dischargeM, lowM);

            double stepS = _cadence.Step(settings.Number(ParameterId.EndPeriodS), dtS);
            if (stepS > 0)
            {
                double pctPerM = 100 / settings.Number(ParameterId.ControlSpanM);
                double ceilingM = Numeric.Min(
                    blocked > 0 ? _dischargeM : double.MaxValue,
                    Numeric.Max(highM - help.DischargeM, lowM));
                double floorM = blocked < 0 ? Numeric.Min(_dischargeM, ceilingM) : lowM;
                Block.MoveTo((_dischargeM + _headLoss.TakeFeedforwardM()) * pctPerM);
                double errorPct = (Limited(settings, SetpointM + help.SetpointM) - values.EndM) * pctPerM;
                _dischargeM = Block.Step(errorPct, stepS, floorM * pctPerM, ceilingM * pctPerM) / pctPerM;
            }

            return _dischargeM + help.DischargeM;
        }

        private static double Limited(Settings settings, double setpointM)
        {
            double mostM = settings.Number(ParameterId.EndMaxM);
            return mostM > 0 ? Numeric.Min(setpointM, mostM) : setpointM;
        }
    }
}
