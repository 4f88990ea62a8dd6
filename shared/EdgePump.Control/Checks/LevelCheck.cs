using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Checks a reservoir's level against the discharge pressure, which rises with it: level = w0 + w1 (D - D0). That
    /// line is learned for each number of running pumps, and gives a level when the sensor is lost. Without a discharge
    /// sensor the check can only say that the level has jumped or stands still.
    /// </summary>
    internal sealed class LevelCheck
    {
        private const double LeastBandM = 0.015;
        private const double SmoothingS = 20;
        private const double SettleS = 60;
        private const double NoiseM = 0.1;
        private const double CreepM = 0.05;
        private const double JumpM = 0.4;
        private const double StuckS = 600;
        private const double StuckM = 0.35;
        private const double StillWhilePumpingS = 1200;
        private const double StillWhileIdleS = 3000;
        private const double DisagreeS = 120;
        private const double SteepSlope = 4;

        // In tolerances. A level's whole range is a few metres.
        private const double ToleranceShare = 0.17;

        private readonly CurveFit[] _lines = new CurveFit[ProcessValues.MaxPumps + 1];
        private readonly double[] _referenceM = new double[ProcessValues.MaxPumps + 1];
        private readonly StillnessWatch _watch = new();
        private readonly JumpWatch _jumps = new();
        private readonly OnDelay _apart = new();
        private readonly Rejections _rejections;
        private double _dischargeM = double.NaN;
        private double _levelM = double.NaN;
        private double _deviationM;
        private double _restingM = double.NaN;
        private double _restingM3h;
        private double _movingS;
        private double _sameCountS;
        private double _widestGapM;
        private double _roughnessM;

        // A large reservoir is slow. This is the longest that its level has stood still and then moved on.
        private double _longestStillS;
        private int _pumps;
        private bool _hasStepped;
        private bool _hasOffset;
        private bool _isLoose;

        public LevelCheck(Rejections rejections)
        {
            _rejections = rejections;
            for (int pumps = 0; pumps < _lines.Length; pumps++)
            {
                _lines[pumps] = new CurveFit();
            }

            Forget();
        }

        /// <summary>The level that the discharge pressure gives, or NaN.</summary>
        public double EstimateM { get; private set; } = double.NaN;

        /// <summary>Why the level is in doubt, as a text for <see cref="Alarms.Raise"/>, or null.</summary>
        public string? Doubt { get; private set; }

        /// <summary>The second number of that text.</summary>
        public double DoubtValue { get; private set; }

        public void Forget()
        {
            for (int pumps = 0; pumps < _referenceM.Length; pumps++)
            {
                _referenceM[pumps] = double.NaN;
            }

            _levelM = double.NaN;
            EstimateM = double.NaN;
            _longestStillS = 0;
            _widestGapM = 0;
            _roughnessM = 0;
            _isLoose = false;
            AcceptJump();
        }

        /// <summary>For a reset: someone has looked at the level.</summary>
        public void AcceptJump()
        {
            _jumps.Forget();
            Doubt = null;
        }

        /// <param name="readingM">The sensor's reading, also while it is rejected.</param>
        /// <param name="isSettled">False while a pump is starting or stopping.</param>
        public void Step(Settings settings, OperatingPoint now, double readingM, bool isSettled, double dtS)
        {
            _sameCountS = isSettled && now.Pumps == _pumps ? _sameCountS + dtS : 0;
            _pumps = now.Pumps;
            _dischargeM = Numeric.Lag(_dischargeM, now.DischargeM, Numeric.Min(_sameCountS / 2, SmoothingS), dtS);
            double toleranceM = ToleranceShare * settings.Number(ParameterId.CheckToleranceM);
            if (_rejections.Contains(Signal.Level))
            {
                Review(readingM, toleranceM, dtS);
                readingM = double.NaN;
            }

            FindJump(readingM, !double.IsNaN(now.DischargeM + EstimateM), dtS);
            readingM = _rejections.Contains(Signal.Level) ? double.NaN : readingM;
            _levelM = Numeric.Lag(_levelM, readingM, SmoothingS, dtS);
            double stillS = _watch.StillS;
            _watch.Step(_levelM, LeastBandM, dtS);
            _longestStillS =
                _watch.StillS == 0 ? Numeric.Max(_longestStillS, Numeric.Min(stillS, _sameCountS)) : _longestStillS;
            _isLoose |= settings.Flag(ParameterId.CheckSharedMain);
            Estimate();
            FindStuck(now, dtS);
            Judge(_apart.Step(IsApart(settings, toleranceM), DisagreeS, dtS));
        }

        // A reading that was taken for stuck needs only to move. If it creeps on from where it stood, it never was
        // stuck:
        // customers along the main move the discharge, and the line is worth nothing.
        private void Review(double readingM, double toleranceM, double dtS)
        {
            bool isRead = !double.IsNaN(readingM);
            bool fits = _lines[_pumps].Samples > 0 && !double.IsNaN(readingM + EstimateM)
                && Numeric.Abs(readingM - EstimateM) < toleranceM / 2;
            _rejections.Review(Signal.Level, readingM, _hasOffset ? 0.1 : CreepM, _hasOffset ? fits : isRead, dtS);
            if (!_rejections.Contains(Signal.Level))
            {
                _isLoose |= !_hasOffset && Numeric.Abs(readingM - _watch.Rest) < 3 * CreepM;
                _hasOffset = false;
            }
        }

        // A gap counts once it has the pumps doing the wrong thing. One that closes by itself shows how rough the line
        // is.
        private bool IsApart(Settings settings, double toleranceM)
        {
            if (double.IsNaN(_levelM + EstimateM))
            {
                return false;
            }

            double gapM = Numeric.Abs(_levelM - EstimateM);
            _widestGapM = Numeric.Max(_widestGapM, gapM);
            _roughnessM = gapM < toleranceM / 2 ? _widestGapM : _roughnessM;
            double allowedM = Numeric.Max(toleranceM, 1.3 * _roughnessM) + (2 * Numeric.Max(_deviationM - NoiseM, 0));
            bool matters = EstimateM > _levelM
                ? EstimateM > settings.Number(ParameterId.LevelStopM)
                : EstimateM < settings.Number(ParameterId.LevelStartM);
            return matters && gapM > allowedM * (Doubt == null ? 1 : 0.7);
        }

        private void Estimate()
        {
            if (double.IsNaN(_dischargeM) || _isLoose)
            {
                EstimateM = double.NaN;
                return;
            }

            // A level cannot jump, so a line for a new number of pumps may also start from the estimate itself.
            CurveFit line = _lines[_pumps];
            bool isTrusted =
                !double.IsNaN(_levelM) && (double.IsNaN(EstimateM) || Numeric.Abs(_levelM - EstimateM) < StuckM);
            double knownM = isTrusted ? _levelM : EstimateM;
            if (_sameCountS >= SettleS && double.IsNaN(_referenceM[_pumps]) && !double.IsNaN(knownM))
            {
                // As the level rises a running pump gives less, and so loses less on the way.
                _referenceM[_pumps] = _dischargeM;
                line.SetPrior(0, knownM, NoiseM / 2);
                line.SetPrior(1, _pumps == 0 ? 1 : 1.4, _pumps == 0 ? 0.1 : 0.4);
            }

            if (_sameCountS < SettleS || double.IsNaN(_referenceM[_pumps]))
            {
                EstimateM = double.IsNaN(EstimateM) ? _levelM : EstimateM;
                return;
            }

            double riseM = _dischargeM - _referenceM[_pumps];
            _deviationM = line.DeviationAt(1, riseM, 0, 0);

            // On a line that was never learned, it is safer to stop the pumps early than to overflow.
            bool isGuess = double.IsNaN(_levelM) && line.Samples == 0 && _pumps > 0 && riseM > 0;
            EstimateM = line.Weight(0) + ((isGuess ? SteepSlope : line.Weight(1)) * riseM);
            bool isMoving = !double.IsNaN(_levelM) && _watch.StillS < StuckS / 4;
            if (isMoving && Numeric.Abs(_levelM - EstimateM) < NoiseM + (2.5 * _deviationM))
            {
                line.Learn(_levelM - EstimateM, NoiseM);
            }
        }

        private void FindJump(double readingM, bool hasEstimate, double dtS)
        {
            double jumpM = _jumps.Step(readingM, JumpM, dtS);
            if (jumpM == 0)
            {
                return;
            }

            double beforeM = readingM - jumpM;
            if (hasEstimate && Numeric.Abs(readingM - EstimateM) > Numeric.Abs(beforeM - EstimateM))
            {
                _hasOffset = true;
                _rejections.Reject(
                    Signal.Level, "it jumped to {0} m from {1} m, as no reservoir can", readingM, beforeM);
            }
            else if (!hasEstimate)
            {
                _jumps.Count(jumpM);
            }

            _levelM = double.NaN;
        }

        // A change of flow moves the discharge too, so only a pressure that moves at much the same flow counts.
        private void FindStuck(OperatingPoint now, double dtS)
        {
            double flowM3h = double.IsNaN(now.FlowM3h) || now.Pumps == 0 ? 0 : now.FlowM3h;
            bool isSameFlow = Numeric.Abs(flowM3h - _restingM3h) <= 0.1 * _restingM3h;
            double movedM = double.IsNaN(_restingM + _dischargeM) ? 0 : Numeric.Abs(_dischargeM - _restingM);
            _movingS = movedM > NoiseM ? _movingS + dtS : 0;

            // A valve or the source moves the pressure faster than a level can. It is then no witness until the level
            // moves.
            bool isSettled = _sameCountS >= 2 * SettleS;
            _hasStepped = isSettled && _watch.StillS > 0 && (_hasStepped || (movedM >= StuckM && _movingS < SettleS));
            if (
                _watch.StillS == 0
                || !isSettled
                || !isSameFlow
                || _hasStepped
                || double.IsNaN(_restingM + _dischargeM + _levelM))
            {
                _restingM = _dischargeM;
                _restingM3h = flowM3h;
            }
            else if (
                _watch.StillS >= StuckS
                && movedM >= Numeric.Max(StuckM, _roughnessM)
                && FollowsLevel(now, flowM3h))
            {
                _hasOffset = false;
                _rejections.Reject(
                    Signal.Level, "it stays at {0} m, but the discharge pressure gives {1} m", _levelM, EstimateM);
            }
        }

        // A pressure that follows a level stays near its own recent mean, and the pumps give less as it rises.
        private bool FollowsLevel(OperatingPoint now, double flowM3h)
        {
            double riseM = _dischargeM - _restingM;
            bool isSlow = Numeric.Abs(now.DischargeM - _dischargeM) < StuckM && Numeric.Abs(riseM) < 2 * StuckM;
            bool flowGoesAlong = (riseM > 0 ? flowM3h - _restingM3h : _restingM3h - flowM3h) > 0.01 * _restingM3h;
            return isSlow
                && !flowGoesAlong
                && !double.IsNaN(EstimateM)
                && Numeric.Abs(_levelM - EstimateM) > 2 * NoiseM;
        }

        private void Judge(bool isApart)
        {
            double stillS = Numeric.Min(_watch.StillS, _sameCountS);
            double usualS = _pumps > 0 ? StillWhilePumpingS : StillWhileIdleS;
            Doubt = null;
            if (double.IsNaN(_levelM))
            {
                return;
            }

            if (isApart)
            {
                Doubt = "the level reads {0} m, but the discharge pressure gives {1} m";
                DoubtValue = EstimateM;
            }
            else if (Numeric.Abs(_jumps.Sum) > JumpM)
            {
                Doubt = "the level reads {0} m after a jump of {1} m, as no reservoir can make";
                DoubtValue = _jumps.Sum;
            }
            else if (stillS >= Numeric.Max(usualS, 3 * Numeric.Min(_longestStillS, StillWhileIdleS)))
            {
                Doubt = "the level has stood at {0} m for {1} minutes: its sensor may be stuck";
                DoubtValue = (int)(stillS / 60);
            }
        }
    }
}
