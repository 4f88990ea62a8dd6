using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Says so when the readings disagree and no sensor can be named, and when the pumps are worn.</summary>
    internal sealed class CheckAlarms
    {
        private const double SupplyDelayS = 40;
        private const double MainDelayS = 60;
        private const double ClearS = 30;
        private const double OutputGapPct = 5;
        private const double JumpShare = 1.4;
        private const double WearLagS = 300;
        private const double WearHysteresisPct = 2;

        private readonly JumpWatch _jumps = new();
        private readonly OnDelay _outputApart = new();
        private readonly OnDelay _jumpIsOffset = new();
        private readonly OnDelay _jumpIsReal = new();
        private readonly OnDelay _agree = new();
        private readonly CrossCheck _check;
        private readonly Alarms _alarms;
        private double _wearKnownS;
        private double _dropBeforeJumpM = double.NaN;
        private bool _endExcusesJump;

        public CheckAlarms(CrossCheck check, Alarms alarms)
        {
            _check = check;
            _alarms = alarms;
        }

        /// <summary>
        /// The head that the pumps have lost against their curve, in percent of its shut-off head, or NaN.
        /// </summary>
        public double WearPct { get; private set; } = double.NaN;

        private bool HasJumped => Numeric.Abs(_jumps.Sum) > JumpShare * _check.ToleranceM && !_endExcusesJump;

        /// <summary>For a reset: someone has looked at the pressure.</summary>
        public void AcceptJump() => _jumps.Forget();

        public void Clear()
        {
            AcceptJump();
            WearPct = double.NaN;
            _wearKnownS = 0;
            _alarms.Clear(Alarm.ReadingsDisagree);
            _alarms.Clear(Alarm.PumpWear);
        }

        /// <param name="levelM">The level that is in use, or NaN.</param>
        public void Step(Situation situation, BackupCheck backup, LevelCheck level, double levelM, double dtS)
        {
            OperatingPoint now = _check.Now;
            Residual supply = _check.Supply;
            Residual main = _check.Main;
            WatchJumps(situation, dtS);
            bool isOutputApart = situation.IsSupplying && !double.IsNaN(situation.ReportedPct)
                && Numeric.Abs(situation.ReportedPct - now.OutputPct) > OutputGapPct;
            if (_outputApart.Step(isOutputApart, SupplyDelayS, dtS))
            {
                Disagree(
                    "the drive or valve reports {0} %, and is told {1} %",
                    situation.ReportedPct,
                    situation.CommandPct);
            }
            else if (backup.IsApart)
            {
                Disagree(
                    "the backup is {0} m from its partner, more than {1} m: their mean is used",
                    Numeric.Abs(backup.GapM),
                    0.7 * _check.ToleranceM);
            }
            else if (supply.IsKnown && supply.OutS >= SupplyDelayS)
            {
                Disagree(SupplyCause(), now.DischargeM, now.DischargeM - supply.ValueM);
            }
            else if (main.IsKnown && main.OutS >= MainDelayS)
            {
                Disagree(
                    main.ValueM > 0
                        ? "the far end reads {0} m, not the expected {1} m: a burst, a fire, "
                            + "a shut valve or a false reading"
                        : "the far end reads {0} m, not the expected {1} m: demand has moved, "
                            + "or a pressure reading is false",
                    now.EndM,
                    now.EndM + main.ValueM);
            }
            else if (HasJumped && !double.IsNaN(now.DischargeM))
            {
                Disagree(
                    "the discharge reads {0} m after a jump of {1} m at a steady output: a burst, "
                        + "a valve or a false reading",
                    now.DischargeM,
                    _jumps.Sum);
            }
            else if (level.Doubt is { } doubt && !double.IsNaN(levelM))
            {
                Disagree(doubt, levelM, level.DoubtValue);
            }

            bool isMainOut = (main.IsOut || main.IsInDoubt) && !double.IsNaN(now.EndM + now.DischargeM);
            bool isOut = isMainOut || (supply.IsOut && !double.IsNaN(now.DischargeM));
            if (
                _agree.Step(
                    !isOut && !isOutputApart && !backup.IsApart && level.Doubt == null && !HasJumped, ClearS, dtS))
            {
                _alarms.Clear(Alarm.ReadingsDisagree);
            }
        }

        /// <summary>Call it only where a pump curve is commissioned.</summary>
        public void ReportWear(Settings settings, double dtS)
        {
            bool isLearned = _check.Model == _check.Metered && _check.Supply.IsKnown && _check.Supply.IsClose
                && _check.Metered.Samples > 0 && _check.SupplyDeviationM < 2 * SupplyModel.NoiseM && !_check.HasNoFlow;
            if (!isLearned)
            {
                return;
            }

            _wearKnownS += dtS;
            WearPct = Numeric.Lag(WearPct, _check.Metered.WearPct(_check.Now), Numeric.Min(_wearKnownS, WearLagS), dtS);
            double limitPct = settings.Number(ParameterId.PumpWearPct);
            if (limitPct == 0 || WearPct < limitPct - WearHysteresisPct)
            {
                _alarms.Clear(Alarm.PumpWear);
            }
            else if (WearPct > limitPct && _wearKnownS >= WearLagS)
            {
                _alarms.Raise(
                    Alarm.PumpWear,
                    "the pumps give {0} % less head than their curve, more than pump.wear_pct, {1} %",
                    WearPct,
                    limitPct);
            }
        }

        // With a flow, the pump curve or the far end would soon find an offset. Without, its onset is the best sign.
        private void WatchJumps(Situation situation, double dtS)
        {
            OperatingPoint now = _check.Now;
            bool hasFlow = !double.IsNaN(now.FlowM3h);
            bool isQuiet = situation.IsSettled || situation.State == StationState.Sleeping;
            bool isSameFlow = double.IsNaN(now.FlowM3h + _check.Agreed.FlowM3h) || _check.HasNoFlow
                || Numeric.Abs(now.FlowM3h - _check.Agreed.FlowM3h) < 0.1 * now.FlowM3h;
            bool isJudged = (_check.Model == _check.Metered && !_check.HasNoFlow) || (hasFlow && _check.Main.IsKnown);
            double jumpM = _jumps.Step(isQuiet ? now.DischargeM : double.NaN, JumpShare * _check.ToleranceM, dtS);
            if (double.IsNaN(now.DischargeM) || (isJudged && _check.Supply.IsKnown && _check.EndConfirmsDischarge))
            {
                _jumps.Forget();
            }
            else if ((isSameFlow && !isJudged) || jumpM * _jumps.Sum < 0)
            {
                _jumps.Count(jumpM);
            }

            AskEndAboutJump(dtS);
        }

        // An offset stays in the drop to the far end. A real jump leaves that drop as it was, or moves it the other
        // way.
        private void AskEndAboutJump(double dtS)
        {
            double dropM = _check.Now.DischargeM - _check.Now.EndM;
            bool isAsked = _jumps.Sum != 0 && !double.IsNaN(dropM + _dropBeforeJumpM);
            _dropBeforeJumpM =
                _jumps.Sum == 0 ? Numeric.Lag(_dropBeforeJumpM, dropM, MainDelayS / 2, dtS) : _dropBeforeJumpM;
            bool staysInDrop = isAsked && (dropM - _dropBeforeJumpM) / _jumps.Sum > 0.4;
            _endExcusesJump = !_jumpIsOffset.Step(staysInDrop, MainDelayS, dtS) && isAsked;
            if (_jumpIsReal.Step(isAsked && !staysInDrop, _check.ResponseS, dtS))
            {
                _jumps.Forget();
            }
        }

        private string SupplyCause()
        {
            if (_check.Model == _check.Valve)
            {
                return "the discharge reads {0} m, not the expected {1} m: the inlet pressure, "
                    + "the valve or a reading has changed";
            }

            return _check.EndConfirmsDischarge
                ? "the pumps give {0} m, not the expected {1} m: the suction, a pump or the flow reading has changed"
                : "the discharge reads {0} m, not the expected {1} m: the suction or a pump has changed, "
                    + "or a reading is false";
        }

        private void Disagree(string cause, double reading, double expected) =>
            _alarms.Raise(Alarm.ReadingsDisagree, cause, reading, expected);
    }
}
