using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Checks a reservoir's level sensor against the discharge pressure, which rises with the level, and estimates the
    /// level when that sensor is lost.
    /// </summary>
    /// <remarks>
    /// For each number of running pumps, a straight line is learned by <see cref="RecursiveLeastSquares"/>. With D the
    /// filtered discharge pressure, and D0 its value when the line was started:
    /// <code>
    /// level = w0 + w1 (D - D0)
    /// </code>
    /// The sensor is rejected when it jumps away from that estimate, or stays flat for 10 minutes while the pressure
    /// shows that the level moves. Weaker evidence only sets <see cref="Disagreement"/>: a lasting gap to the estimate
    /// or, with no discharge sensor, a jump or an unusually long flat reading.
    /// </remarks>
    internal sealed class LevelCheck
    {
        private const double MinFlatBandM = 0.015;
        private const double FilterS = 20;

        // The pressure is used once the same pumps have run for this long.
        private const double SettleS = 60;

        // The level's standard deviation about the line.
        private const double NoiseM = 0.1;

        // A reading that was rejected as stuck must move this far before it is reinstated.
        private const double CreepM = 0.05;

        private const double JumpM = 0.4;

        // A reading is stuck when it has been flat for this long while the pressure has moved this far.
        private const double StuckS = 600;
        private const double StuckM = 0.35;

        // With no pressure to compare it with, a reading that is flat for level.flat_s is only announced. While no
        // pump runs, it may be flat for this many times as long.
        private const double IdleFlatFactor = 2.5;

        private const double DisagreeS = 120;

        // Metres of level for each metre of pressure, on a line that was never learned.
        private const double SteepSlope = 4;

        // The level's tolerance as a share of check.tolerance_m, since a level's whole range is only a few metres.
        private const double ToleranceShare = 0.17;

        // A reading that was rejected for a jump must move this far before it is reinstated.
        private const double OffsetMoveM = 0.1;

        // The allowed gap is at least this many times the largest one that has closed by itself.
        private const double ModelErrorMargin = 1.3;

        private const double HysteresisShare = 0.7;

        // A sample further than this from the line is not learned.
        private const double OutlierStdDevs = 2.5;

        private const double SameFlowShare = 0.1;

        private readonly RecursiveLeastSquares[] _lines = new RecursiveLeastSquares[ProcessValues.MaxPumps + 1];
        private readonly double[] _referenceM = new double[ProcessValues.MaxPumps + 1];
        private readonly FlatlineDetector _flatline = new();
        private readonly JumpDetector _jumps = new();
        private readonly OnDelay _disagreementDelay = new();
        private readonly RejectedSensors _rejected;
        private double _dischargeM = double.NaN;
        private double _levelM = double.NaN;
        private double _stdDevM;
        private double _dischargeWhenFlatM = double.NaN;
        private double _flowWhenFlatM3h;
        private double _movingS;
        private double _samePumpsS;
        private double _widestGapM;
        private double _modelErrorM;

        // A large reservoir is slow. This is the longest that its level has been flat and then moved on.
        private double _longestFlatS;

        private int _pumps;
        private bool _hasPressureStepped;

        // The sensor was rejected for a jump, and not for being stuck.
        private bool _hasOffset;

        // Something other than the level moves the discharge pressure.
        private bool _isModelUnusable;

        public LevelCheck(RejectedSensors rejected)
        {
            _rejected = rejected;
            for (int pumps = 0; pumps < _lines.Length; pumps++)
            {
                _lines[pumps] = new RecursiveLeastSquares();
            }

            Forget();
        }

        /// <summary>The level that the discharge pressure gives, or NaN.</summary>
        public double EstimateM { get; private set; } = double.NaN;

        /// <summary>Why the level is suspect, as a text for <see cref="Alarms.Raise"/>, or null.</summary>
        public string? Disagreement { get; private set; }

        /// <summary>The second number of that text.</summary>
        public double DisagreementValue { get; private set; }

        public void Forget()
        {
            for (int pumps = 0; pumps < _referenceM.Length; pumps++)
            {
                _referenceM[pumps] = double.NaN;
            }

            _levelM = double.NaN;
            EstimateM = double.NaN;
            _longestFlatS = 0;
            _widestGapM = 0;
            _modelErrorM = 0;
            _isModelUnusable = false;
            AcknowledgeJump();
        }

        /// <summary>Forgets the jumps so far. It is for a reset, when someone has looked at the level.</summary>
        public void AcknowledgeJump()
        {
            _jumps.Forget();
            Disagreement = null;
        }

        /// <summary>Updates the estimate, and rejects or reinstates the level sensor.</summary>
        /// <param name="readingM">The sensor's reading, also while it is rejected.</param>
        /// <param name="isSettled">False while a pump is starting or stopping.</param>
        public void Step(Settings settings, OperatingPoint now, double readingM, bool isSettled, double dtS)
        {
            _samePumpsS = isSettled && now.Pumps == _pumps ? _samePumpsS + dtS : 0;
            _pumps = now.Pumps;
            _dischargeM = Numeric.Lag(_dischargeM, now.DischargeM, Numeric.Min(_samePumpsS / 2, FilterS), dtS);
            double toleranceM = ToleranceShare * settings.Number(ParameterId.CheckToleranceM);
            if (_rejected.Contains(Signal.Level))
            {
                TryReinstate(readingM, toleranceM, dtS);
                readingM = double.NaN;
            }

            DetectJump(readingM, !double.IsNaN(now.DischargeM + EstimateM), dtS);
            readingM = _rejected.Contains(Signal.Level) ? double.NaN : readingM;
            _levelM = Numeric.Lag(_levelM, readingM, FilterS, dtS);
            double flatS = _flatline.FlatS;
            _flatline.Step(_levelM, MinFlatBandM, dtS);
            if (_flatline.FlatS == 0)
            {
                _longestFlatS = Numeric.Max(_longestFlatS, Numeric.Min(flatS, _samePumpsS));
            }

            _isModelUnusable |= settings.Flag(ParameterId.CheckSharedMain);
            UpdateEstimate();
            DetectStuck(now, dtS);
            bool disagrees = DisagreesWithEstimate(settings, toleranceM);
            UpdateDisagreement(settings, _disagreementDelay.Step(disagrees, DisagreeS, dtS));
        }

        // A reading that was rejected as stuck only needs to move. If it creeps on from where it stood, it never was
        // stuck: customers along the main move the discharge, and the line cannot be used.
        private void TryReinstate(double readingM, double toleranceM, double dtS)
        {
            bool isRead = !double.IsNaN(readingM);
            bool fits = _lines[_pumps].Samples > 0 && !double.IsNaN(readingM + EstimateM)
                && Numeric.Abs(readingM - EstimateM) < toleranceM / 2;
            _rejected.TryReinstate(
                Signal.Level, readingM, _hasOffset ? OffsetMoveM : CreepM, _hasOffset ? fits : isRead, dtS);
            if (!_rejected.Contains(Signal.Level))
            {
                _isModelUnusable |= !_hasOffset && Numeric.Abs(readingM - _flatline.RestingValue) < 3 * CreepM;
                _hasOffset = false;
            }
        }

        // A gap counts only when it makes the pumps run or rest at the wrong level. A gap that closes by itself shows
        // the error of the line.
        private bool DisagreesWithEstimate(Settings settings, double toleranceM)
        {
            if (double.IsNaN(_levelM + EstimateM))
            {
                return false;
            }

            double gapM = Numeric.Abs(_levelM - EstimateM);
            _widestGapM = Numeric.Max(_widestGapM, gapM);
            _modelErrorM = gapM < toleranceM / 2 ? _widestGapM : _modelErrorM;
            double allowedM =
                Numeric.Max(toleranceM, ModelErrorMargin * _modelErrorM) + (2 * Numeric.Max(_stdDevM - NoiseM, 0));
            bool misleadsControl = EstimateM > _levelM
                ? EstimateM > settings.Number(ParameterId.LevelStopM)
                : EstimateM < settings.Number(ParameterId.LevelStartM);
            return misleadsControl && gapM > allowedM * (Disagreement == null ? 1 : HysteresisShare);
        }

        private void UpdateEstimate()
        {
            if (double.IsNaN(_dischargeM) || _isModelUnusable)
            {
                EstimateM = double.NaN;
                return;
            }

            // A level cannot jump, so a line for a new number of pumps may also start from the estimate itself.
            RecursiveLeastSquares line = _lines[_pumps];
            bool isTrusted =
                !double.IsNaN(_levelM) && (double.IsNaN(EstimateM) || Numeric.Abs(_levelM - EstimateM) < StuckM);
            double knownM = isTrusted ? _levelM : EstimateM;
            if (_samePumpsS >= SettleS && double.IsNaN(_referenceM[_pumps]) && !double.IsNaN(knownM))
            {
                // With no pump, pressure and level move alike. A running pump delivers less as the level rises, so its
                // friction loss falls, and the pressure rises less than the level.
                _referenceM[_pumps] = _dischargeM;
                line.SetPrior(0, knownM, NoiseM / 2);
                double slope = _pumps == 0 ? 1 : 1.4;
                double slopeStdDev = _pumps == 0 ? 0.1 : 0.4;
                line.SetPrior(1, slope, slopeStdDev);
            }

            if (_samePumpsS < SettleS || double.IsNaN(_referenceM[_pumps]))
            {
                EstimateM = double.IsNaN(EstimateM) ? _levelM : EstimateM;
                return;
            }

            double riseM = _dischargeM - _referenceM[_pumps];
            _stdDevM = line.SelectPoint(1, riseM, 0, 0);

            // On a line that was never learned, a steep slope stops the pumps early, which is safer than an overflow.
            bool isGuess = double.IsNaN(_levelM) && line.Samples == 0 && _pumps > 0 && riseM > 0;
            EstimateM = line.Weights[0] + ((isGuess ? SteepSlope : line.Weights[1]) * riseM);
            bool isMoving = !double.IsNaN(_levelM) && _flatline.FlatS < StuckS / 4;
            if (isMoving && Numeric.Abs(_levelM - EstimateM) < NoiseM + (OutlierStdDevs * _stdDevM))
            {
                line.Learn(_levelM - EstimateM, NoiseM);
            }
        }

        private void DetectJump(double readingM, bool hasEstimate, double dtS)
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
                _rejected.Reject(
                    Signal.Level, "it jumped to {0} m from {1} m, as no reservoir can", readingM, beforeM);
            }
            else if (!hasEstimate)
            {
                _jumps.Add(jumpM);
            }

            _levelM = double.NaN;
        }

        // A change of flow moves the discharge too, so only a pressure that moves at much the same flow counts.
        private void DetectStuck(OperatingPoint now, double dtS)
        {
            double flowM3h = double.IsNaN(now.FlowM3h) || now.Pumps == 0 ? 0 : now.FlowM3h;
            bool isSameFlow = Numeric.Abs(flowM3h - _flowWhenFlatM3h) <= SameFlowShare * _flowWhenFlatM3h;
            double movedM = double.IsNaN(_dischargeWhenFlatM + _dischargeM)
                ? 0
                : Numeric.Abs(_dischargeM - _dischargeWhenFlatM);
            _movingS = movedM > NoiseM ? _movingS + dtS : 0;

            // A valve or the source can move the pressure faster than a level can. The pressure is then no evidence
            // until the level moves.
            bool isSettled = _samePumpsS >= 2 * SettleS;
            _hasPressureStepped =
                isSettled && _flatline.FlatS > 0 && (_hasPressureStepped || (movedM >= StuckM && _movingS < SettleS));
            if (_flatline.FlatS == 0
                || !isSettled
                || !isSameFlow
                || _hasPressureStepped
                || double.IsNaN(_dischargeWhenFlatM + _dischargeM + _levelM))
            {
                _dischargeWhenFlatM = _dischargeM;
                _flowWhenFlatM3h = flowM3h;
            }
            else if (_flatline.FlatS >= StuckS
                && movedM >= Numeric.Max(StuckM, _modelErrorM)
                && FollowsLevel(now, flowM3h))
            {
                _hasOffset = false;
                _rejected.Reject(
                    Signal.Level, "it stays at {0} m, but the discharge pressure gives {1} m", _levelM, EstimateM);
            }
        }

        // A pressure that follows a level stays near its own recent mean, and the pumps give less as it rises.
        private bool FollowsLevel(OperatingPoint now, double flowM3h)
        {
            double riseM = _dischargeM - _dischargeWhenFlatM;
            bool isSlow = Numeric.Abs(now.DischargeM - _dischargeM) < StuckM && Numeric.Abs(riseM) < 2 * StuckM;
            bool flowMovesWithPressure =
                (riseM > 0 ? flowM3h - _flowWhenFlatM3h : _flowWhenFlatM3h - flowM3h) > 0.01 * _flowWhenFlatM3h;
            return isSlow
                && !flowMovesWithPressure
                && !double.IsNaN(EstimateM)
                && Numeric.Abs(_levelM - EstimateM) > 2 * NoiseM;
        }

        private void UpdateDisagreement(Settings settings, bool disagrees)
        {
            double flatS = Numeric.Min(_flatline.FlatS, _samePumpsS);
            double pumpingS = settings.Number(ParameterId.LevelFlatS);
            double idleS = IdleFlatFactor * pumpingS;
            double usualS = _pumps > 0 ? pumpingS : idleS;
            Disagreement = null;
            if (double.IsNaN(_levelM))
            {
                return;
            }

            if (disagrees)
            {
                Disagreement = "the level reads {0} m, but the discharge pressure gives {1} m";
                DisagreementValue = EstimateM;
            }
            else if (Numeric.Abs(_jumps.Sum) > JumpM)
            {
                Disagreement = "the level reads {0} m after a jump of {1} m, as no reservoir can make";
                DisagreementValue = _jumps.Sum;
            }
            else if (flatS >= Numeric.Max(usualS, 3 * Numeric.Min(_longestFlatS, idleS)))
            {
                Disagreement = "the level has stood at {0} m for {1} minutes: its sensor may be stuck";
                DisagreementValue = (int)(flatS / 60);
            }
        }
    }
}
