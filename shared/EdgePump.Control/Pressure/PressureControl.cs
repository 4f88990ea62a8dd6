using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Picks the pressure loop that the mode and the healthy sensors allow, and runs it. Whichever loop is idle tracks
    /// the one at work, so every change between them is bumpless. Each step needs a discharge pressure.
    /// </summary>
    internal sealed class PressureControl
    {
        private const double ToleranceM = 0.5;
        private const double AtOnceMS = 1e9;
        private const double InstantS = 0.001;

        // While the main is still empty the setpoint waits for the pressure, so that it cannot jump when the air is
        // out.
        private const double FillLeadM = 3;

        private readonly DischargeLoop _discharge;
        private readonly EndLoop _end;
        private readonly HeadLoss _headLoss;
        private readonly ProcessValues _values;
        private Settings _settings;
        private DaySchedule? _program;
        private ControlLoop _wanted;
        private bool _isHeldAtCap;
        private bool _isHeldAtFloor;
        private double _neededM;
        private double _endLimitM;
        private double _heldM;
        private double _heldLeftS;

        public PressureControl(Settings settings, ProcessValues values, PumpCurve curve, HeadLoss headLoss)
        {
            _settings = settings;
            _values = values;
            _headLoss = headLoss;
            _discharge = new DischargeLoop(Actuator, curve);
            _end = new EndLoop(headLoss);
            Configure(settings);
        }

        public Actuator Actuator { get; } = new();

        public ControlLoop Loop { get; private set; }

        /// <summary>How many variable-speed pumps share the flow; 0 when the actuator is a valve.</summary>
        public int Pumps { get; set; }

        public double OutputPct => Actuator.Pct;

        public double DischargeSetpointM => _discharge.SetpointM;

        public double EndSetpointM => _end.SetpointM;

        public PiBlock DischargeBlock => _discharge.Block;

        public PiBlock EndBlock => _end.Block;

        public bool WatchesEnd => Loop is ControlLoop.Parallel or ControlLoop.Cascade;

        /// <summary>The loop that the mode asks for and the sensors allow.</summary>
        public ControlLoop Available =>
            _wanted is ControlLoop.Discharge or ControlLoop.Program ? _wanted
            : _wanted != ControlLoop.Estimated && !double.IsNaN(_values.EndM) ? _wanted
            : _headLoss.CanEstimate ? ControlLoop.Estimated
            : ControlLoop.Discharge;

        public bool IsDegraded => Available != _wanted;

        /// <summary>Setpoint less measurement of the loop that moves the actuator.</summary>
        public double ErrorM =>
            Loop == ControlLoop.Parallel ? _end.SetpointM - _values.EndM : _discharge.SetpointM - _values.DischargeM;

        /// <summary>The actuator is at its top and the pressure still too low.</summary>
        public bool IsShort => Loop != ControlLoop.None && Actuator.IsAtTop && ErrorM > ToleranceM;

        /// <summary>The actuator is at its bottom and the pressure still too high.</summary>
        public bool IsSurplus => Loop != ControlLoop.None && Actuator.IsAtBottom && ErrorM < -ToleranceM;

        /// <summary>The end setpoint that is set: by end.schedule or end.setpoint_m, and not above end.max_m.</summary>
        public double EndTargetM => _end.TargetM;

        /// <summary>
        /// The discharge that keeps the far end above its least pressure, as far as that is known; otherwise 0.
        /// </summary>
        public double NeededDischargeM
        {
            get => _settings.HoldsEnd ? _neededM : Numeric.Min(_neededM, WantedDischargeM);
            set => _neededM = Numeric.Clamp(value, 0, _settings.Number(ParameterId.DischargeMaxM));
        }

        /// <summary>The least discharge that a station in trouble aims at.</summary>
        public double LeastDischargeM => Numeric.Max(NeededDischargeM, _settings.Number(ParameterId.DischargeMinM));

        /// <summary>The discharge setpoint at which the station last held its pressure, or NaN.</summary>
        public double HeldDischargeM { get; set; } = double.NaN;

        /// <summary>The discharge that the program, the curve or the settings ask for, before the limits.</summary>
        public double WantedDischargeM
        {
            get
            {
                double setpointM = _settings.Number(ParameterId.DischargeSetpointM);
                if (_wanted == ControlLoop.Program && _program != null)
                {
                    setpointM = _program.ValueAt(_values.LocalMinutes, setpointM);
                }
                else if (_wanted is not (ControlLoop.Discharge or ControlLoop.Program))
                {
                    setpointM = Numeric.Max(
                        _headLoss.CanEstimate ? _end.TargetM + _headLoss.EstimateM : setpointM,
                        _neededM);
                }

                return setpointM - _endLimitM;
            }
        }

        /// <summary>The same inside the limits: what holds without the end loop.</summary>
        public double ScheduledSetpointM =>
            Numeric.Clamp(
                WantedDischargeM,
                _settings.Number(ParameterId.DischargeMinM),
                _settings.Number(ParameterId.DischargeMaxM));

        /// <summary>Where an end loop will take over, the pressure that it last held is the best guess.</summary>
        private double FillTargetM =>
            Available is ControlLoop.Parallel or ControlLoop.Cascade
            && !_headLoss.CanEstimate
            && !double.IsNaN(HeldDischargeM)
                ? Numeric.Min(HeldDischargeM, _settings.Number(ParameterId.DischargeMaxM))
                : ScheduledSetpointM;

        public bool IsFilled =>
            Available is ControlLoop.Parallel or ControlLoop.Cascade && _values.EndM >= _end.SetpointM
            || _values.DischargeM >= FillTargetM - ToleranceM;

        public void Configure(Settings settings)
        {
            _settings = settings;
            _program = DaySchedule.Parse(settings.Text(ParameterId.ProgramSchedule), 0, double.MaxValue);
            _end.Configure(settings);
            _wanted = settings.PressureMode switch
            {
                ControlMode.Program => ControlLoop.Program,
                ControlMode.Parallel => ControlLoop.Parallel,
                ControlMode.Cascade => ControlLoop.Cascade,
                ControlMode.Estimated => ControlLoop.Estimated,
                _ => ControlLoop.Discharge,
            };
        }

        /// <param name="gainScale">Below 1 when the oscillation guard has stepped in.</param>
        public void Tune(double gainScale)
        {
            Settings s = _settings;
            _discharge.Block.Tune(s.Number(ParameterId.DischargeKp) * gainScale, s.Number(ParameterId.DischargeTiS),
                s.Number(ParameterId.DischargeGapPct), s.Number(ParameterId.DischargeMaxStepPct));
            _end.Block.Tune(s.Number(ParameterId.EndKp) * gainScale, s.Number(ParameterId.EndTiS),
                s.Number(ParameterId.EndGapPct), s.Number(ParameterId.EndMaxStepPct));
        }

        /// <summary>
        /// Follows the end setpoint. In the modes without an end loop, an integral controller takes off the discharge
        /// what the far end has over end.max_m, and gives it back as the far end falls.
        /// </summary>
        public void FollowSetpoint(double endM, double dtS)
        {
            _end.FollowSetpoint(_settings, _values, dtS);
            double mostM = _settings.Number(ParameterId.EndMaxM);
            if (mostM == 0 || _wanted is ControlLoop.Parallel or ControlLoop.Cascade)
            {
                _endLimitM = 0;
            }
            else if (!double.IsNaN(endM))
            {
                double roomM = Numeric.Max(
                    WantedDischargeM + _endLimitM - _settings.Number(ParameterId.DischargeMinM),
                    0);
                _endLimitM = Numeric.Clamp(
                    _endLimitM + ((endM - mostM) * dtS / (2 * _settings.Number(ParameterId.EndTiS))), 0, roomM);
            }
        }

        /// <summary>Opens every loop: the output is set from outside.</summary>
        public void Track(double outputPct)
        {
            Actuator.Set(outputPct);
            Loop = ControlLoop.None;
            _heldLeftS = 0;
            _isHeldAtCap = _isHeldAtFloor = false;
            _discharge.Track(_settings, _values.DischargeM);
            _end.Track(_discharge.SetpointM);
        }

        /// <summary>After a gap the last errors are stale: the next step must not kick on the difference.</summary>
        public void Resume()
        {
            _discharge.Block.Preload(_discharge.Block.OutputPct);
            _end.Block.Preload(_end.Block.OutputPct);
        }

        public void Shift(double outputPct) => Actuator.Set(Actuator.Pct + outputPct);

        /// <summary>Runs the discharge loop alone, with its setpoint moving to the target at the given rate.</summary>
        public void Approach(double targetM, double rampMS, double dtS)
        {
            Loop = ControlLoop.Discharge;
            _discharge.Step(_settings, _values, Numeric.Slew(_discharge.SetpointM, targetM, rampMS * dtS), Pumps, dtS);
            _end.Track(_discharge.SetpointM);
        }

        public void Fill(double dtS)
        {
            // What the lowest speed gives at once need not be ramped through.
            if (Actuator.IsAtBottom && _values.DischargeM > _discharge.SetpointM)
            {
                _discharge.Track(_settings, _values.DischargeM);
            }

            double targetM = Numeric.Min(FillTargetM, Numeric.Max(_values.DischargeM, 0) + FillLeadM);
            Approach(targetM, _settings.Number(ParameterId.FillRampMS), dtS);
        }

        /// <summary>
        /// Puts the discharge setpoint at that pressure at once, and keeps the end loop out for that long. It is for
        /// when the far end still shows a disturbance that the station itself caused, and that the end loop must not
        /// answer.
        /// </summary>
        public void HoldDischarge(double dischargeM, double forS)
        {
            _heldM = dischargeM;
            _heldLeftS = forS;
            Approach(dischargeM, AtOnceMS, InstantS);
        }

        public void Step(ConsensusHelp help, bool isStaging, double dtS)
        {
            ControlLoop loop = Available;
            _heldLeftS = loop is ControlLoop.Cascade or ControlLoop.Parallel ? _heldLeftS - dtS : 0;
            if (_heldLeftS > 0)
            {
                Approach(_heldM, Actuator.Unlimited, dtS);
            }
            else if (loop == ControlLoop.Cascade)
            {
                if (Loop == ControlLoop.Parallel)
                {
                    _end.Track(_discharge.SetpointM);
                }

                int blocked = Loop != loop ? 0 : IsShort ? 1 : IsSurplus ? -1 : 0;
                _discharge.Step(
                    _settings, _values, _end.StepCascade(_settings, _values, help, blocked, dtS), Pumps, dtS);
                Loop = loop;
            }
            else if (loop == ControlLoop.Parallel)
            {
                StepParallel(isStaging, dtS);
            }
            else
            {
                Approach(ScheduledSetpointM, _settings.Number(ParameterId.ControlRampMS), dtS);
                Loop = loop;
            }
        }

        // The discharge loop takes over at the cap always, and while staging and at the floor if that is set.
        private void StepParallel(bool isStaging, double dtS)
        {
            bool handsOver = _settings.Flag(ParameterId.ParallelHandover);
            double capM = _settings.Number(ParameterId.DischargeMaxM);
            double floorM = _settings.Number(ParameterId.DischargeMinM);
            bool endIsLow = _values.EndM < _end.SetpointM;
            _isHeldAtCap = _values.DischargeM >= capM || (_isHeldAtCap && endIsLow);
            _isHeldAtFloor =
                handsOver && !_isHeldAtCap && (_values.DischargeM <= floorM || _isHeldAtFloor) && !endIsLow;
            if (_isHeldAtCap || _isHeldAtFloor || (handsOver && isStaging))
            {
                // Past the cap with the end already high, the pressure must go on down.
                double targetM =
                    _isHeldAtCap ? (endIsLow ? capM : capM - ToleranceM)
                    : _isHeldAtFloor ? floorM
                    : _discharge.SetpointM;
                Approach(targetM, _settings.Number(ParameterId.ControlRampMS), dtS);
                return;
            }

            if (Loop == ControlLoop.Cascade)
            {
                _end.Track(_discharge.SetpointM);
            }

            Loop = ControlLoop.Parallel;
            _end.StepParallel(_settings, _values, Actuator, dtS);
            _discharge.Track(_settings, _values.DischargeM);
        }
    }
}
