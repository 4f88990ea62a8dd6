using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Names the sensor behind a residual, but only where no event in the network could look the same. A false
    /// discharge shows alike in both residuals. A false flow or suction is the one reading that has changed, while its
    /// old value still fits all the others. A false end pressure has the water flowing uphill.
    /// </summary>
    internal sealed class Diagnosis
    {
        private const double SupplyDelayS = 12;
        private const double MainDelayS = 45;
        private const double LeastSuctionStepM = 2;
        private const double SameFlowShare = 0.9;
        private const double SnapshotS = 2;
        private const double LeastFlowBandShare = 0.004;
        private const double LargeFlowShare = 0.2;

        // A cause explains a residual when no more than this share is left without it.
        private const double LeftShare = 0.3;

        // A smaller change of flow may be real, and hidden by a drifting discharge. A valve's curve is rougher still.
        private const double LeastFlowRatio = 1.3;
        private const double LeastValveFlowRatio = 1.5;

        private readonly StillnessWatch _flow = new();
        private readonly OnDelay _falseDryRun = new();
        private readonly OnDelay _flowsAsleep = new();
        private readonly Cadence _snapshots = new();
        private readonly OperatingPoint _latest = new();
        private readonly OperatingPoint _earlier = new();
        private readonly CrossCheck _check;
        private readonly PumpCurve _curve;
        private readonly Rejections _rejections;

        // A cause must fit from the start of a residual. Any flow fits at some time while demand goes up and down.
        private bool _mayBeFlow;
        private bool _mayBeSuction;

        // How long the main's residual took from close to out.
        private double _mainPartedS;

        public Diagnosis(CrossCheck check, PumpCurve curve, Rejections rejections)
        {
            _check = check;
            _curve = curve;
            _rejections = rejections;
        }

        /// <summary>A false dry run must be named before its trip, so this waits for no other check.</summary>
        public void CheckDryRun(Settings settings, bool hasSuction, double dtS)
        {
            OperatingPoint now = _check.Now;
            bool isLow = hasSuction && now.SuctionM < settings.Number(ParameterId.TripSuctionM);

            // A tower or a vessel holds the discharge up for dry pumps too, so only a flow that goes on is proof.
            bool flowsOn = _check.IsMetered && !_check.HasNoFlow && !double.IsNaN(_earlier.FlowM3h)
                && now.FlowM3h >= SameFlowShare * _earlier.FlowM3h;
            bool hasFallenAlone = isLow && flowsOn && _check.Supply.IsKnown && _earlier.Pumps == now.Pumps
                && Explains(_earlier, now.FlowM3h, _earlier.SuctionM, LeastSuctionStepM);
            double delayS = Numeric.Clamp(settings.Number(ParameterId.TripDryRunS) - 1, 1, SupplyDelayS);
            if (_falseDryRun.Step(hasFallenAlone, delayS, dtS))
            {
                RejectSuction(_earlier);
            }

            if (hasSuction && !isLow && _snapshots.Step(SnapshotS, dtS) > 0)
            {
                _earlier.CopyFrom(_latest);
                _latest.CopyFrom(now);
            }
        }

        /// <summary>
        /// A large flow that is real would have woken the station. A false one would race the next pump.
        /// </summary>
        public void CheckSleep(Settings settings, bool isAsleep, double dtS)
        {
            OperatingPoint now = _check.Now;
            double limitM3h =
                settings.Number(ParameterId.SleepFlowM3h)
                + (LargeFlowShare * settings.Number(ParameterId.FlowRangeM3h));
            bool isHeldShut = isAsleep && !double.IsNaN(now.FlowM3h + now.DischargeM)
                && now.DischargeM > now.SuctionM + _check.ToleranceM;
            if (_flowsAsleep.Step(isHeldShut && now.FlowM3h > limitM3h, MainDelayS, dtS))
            {
                _rejections.Reject(Signal.Flow, "it reads {0} m3/h, but the pumps sleep and the discharge keeps {1} m",
                    now.FlowM3h, now.DischargeM);
            }
        }

        /// <summary>No response test may be running, and the output must follow its command.</summary>
        /// <param name="discharge">The sensor that gives the discharge pressure now.</param>
        /// <param name="end">The same for the end pressure.</param>
        /// <param name="mayBeStuck">
        /// The discharge reading's test was undecided, so it is no witness against another sensor.
        /// </param>
        public void Step(Settings settings, Signal discharge, Signal end, bool mayBeStuck, double dtS)
        {
            OperatingPoint now = _check.Now;
            _flow.Step(now.FlowM3h, LeastFlowBandShare * settings.Number(ParameterId.FlowRangeM3h), dtS);
            bool isCertain = _check.IsMetered && _check.Supply.CertainS >= SupplyDelayS;
            FollowCauses(settings, isCertain);
            _mainPartedS = _check.Main.IsClose ? 0 : _mainPartedS + (_check.Main.IsOut ? 0 : dtS);
            _mayBeFlow &= !mayBeStuck;
            _mayBeSuction &= !mayBeStuck;
            if (isCertain && _mayBeSuction)
            {
                RejectSuction(_check.Agreed);
            }
            else if (isCertain && _mayBeFlow && HasFlowMovedFar())
            {
                _rejections.Reject(Signal.Flow, "it reads {0} m3/h, but the output and the pressure fit {1} m3/h",
                    now.FlowM3h, _check.Agreed.FlowM3h);
            }
            else if (isCertain && IsFlowStuck())
            {
                _rejections.Reject(Signal.Flow, "it stays at {0} m3/h, but both curves give about {1} m3/h",
                    now.FlowM3h, _check.Metered.ImpliedFlowM3h(now));
            }
            else if (isCertain && BothBlameDischarge())
            {
                _rejections.Reject(discharge, "it reads {0} m, but the output, the flow and the far end say {1} m",
                    now.DischargeM, now.DischargeM - _check.Main.ValueM);
            }
            else if (IsAboveShutoff())
            {
                _rejections.Reject(
                    discharge,
                    "it reads {0} m, but the pumps can give at most {1} m, and the far end is low",
                    now.DischargeM,
                    now.DischargeM - _check.Supply.ValueM);
            }
            else if (FlowsUphill(settings))
            {
                _rejections.Reject(end, "it reads {0} m, but the discharge can give no more than {1} m there",
                    now.EndM, now.DischargeM - _check.MainModel.LeastDropM);
            }
        }

        private void FollowCauses(Settings settings, bool isCertain)
        {
            if (!_check.Supply.IsOut)
            {
                _mayBeFlow = true;
                _mayBeSuction = true;
            }
            else if (isCertain)
            {
                OperatingPoint agreed = _check.Agreed;
                double leastM = _check.ToleranceM / 2;
                _mayBeSuction &= Explains(agreed, _check.Now.FlowM3h, agreed.SuctionM, leastM);
                _mayBeFlow &= Explains(agreed, agreed.FlowM3h, _check.Now.SuctionM, leastM) && CanBeFlow(settings);
            }
        }

        private void RejectSuction(OperatingPoint before)
        {
            _rejections.Reject(Signal.Suction, "it reads {0} m, but the pumps deliver as they did at {1} m",
                _check.Now.SuctionM, before.SuctionM);
            _check.Now.SuctionM = before.SuctionM;
        }

        /// <summary>
        /// True when the residual has grown since an earlier point, and that flow and suction would undo it.
        /// </summary>
        private bool Explains(OperatingPoint before, double flowM3h, double suctionM, double leastM)
        {
            if (double.IsNaN(before.DischargeM) || (_check.IsMetered && double.IsNaN(before.FlowM3h)))
            {
                return false;
            }

            double beforeM = before.DischargeM - _check.Model.DischargeM(before);
            double residualM = _check.Now.DischargeM - _check.Model.DischargeM(_check.Now);
            double changeM = Numeric.Abs(residualM - beforeM);
            double leftM = _check.SupplyResidualWith(flowM3h, suctionM) - beforeM;
            return changeM >= Numeric.Max(leastM, Numeric.Abs(beforeM)) && Numeric.Abs(leftM) <= LeftShare * changeM;
        }

        private bool HasFlowMovedFar()
        {
            double ratio = _check.Model == _check.Valve ? LeastValveFlowRatio : LeastFlowRatio;
            return _check.Now.FlowM3h > ratio * _check.Agreed.FlowM3h
                || _check.Now.FlowM3h < _check.Agreed.FlowM3h / ratio;
        }

        private bool CanBeFlow(Settings settings)
        {
            OperatingPoint now = _check.Now;
            double agreedM3h = _check.Agreed.FlowM3h;

            // At full speed into a reservoir a change of suction moves nothing but the flow, just as a false meter
            // does.
            bool isAtTop = settings.VariesSpeed && now.OutputPct > settings.Number(ParameterId.PumpMaxSpeedPct) - 1;
            bool endObjects = _check.Main.IsKnown && _check.Main.ValueM * _check.Supply.ValueM > 0
                && Numeric.Abs(_check.MainResidualWith(agreedM3h)) > _check.ToleranceM / 2;
            return settings.HoldsPressure && !isAtTop && !endObjects;
        }

        private bool IsFlowStuck()
        {
            Residual main = _check.Main;
            if (_check.Model != _check.Metered || !main.IsKnown || main.IsClose || _flow.StillS < _check.ResponseS
                || main.ValueM * _check.Supply.ValueM > 0)
            {
                return false;
            }

            double leftM = _check.MainResidualWith(_check.Metered.ImpliedFlowM3h(_check.Now));
            return Numeric.Abs(leftM) <= 1.5 * LeftShare * Numeric.Abs(main.ValueM);
        }

        private bool BothBlameDischarge()
        {
            double supplyM = _check.Supply.ValueM;
            double mainM = _check.Main.ValueM;
            if (_check.Main.CertainS < MainDelayS || supplyM * mainM <= 0)
            {
                return false;
            }

            if (_check.Model != _check.Valve)
            {
                return Numeric.Abs(supplyM - mainM) <= LeftShare * Numeric.Abs(supplyM);
            }

            // A valve's curve gives the sign but not the size, and only near the flow at which it was last right.
            OperatingPoint now = _check.Now;
            return !double.IsNaN(_check.Agreed.DischargeM + _check.Agreed.FlowM3h + now.EndM)
                && now.EndM > _check.ToleranceM
                && Numeric.Abs(now.FlowM3h - _check.Agreed.FlowM3h) < 0.2 * now.FlowM3h;
        }

        // Something else might hold the discharge up, but then the far end would not be short.
        private bool IsAboveShutoff() => !_check.IsMetered && _check.Supply.CertainS >= MainDelayS
            && _check.Main.IsKnown && _check.Main.OutS >= MainDelayS && _check.Main.ValueM > 0;

        // With neighbours, another station may be feeding the far end.
        private bool FlowsUphill(Settings settings)
        {
            // A pump curve that was only learned may have followed a discharge reading that drifts.
            bool mayBeDischarge = !_curve.IsKnown && _mainPartedS > MainDelayS;
            if (_check.Main.CertainS < _check.ResponseS || _check.Main.ValueM > 0 || mayBeDischarge)
            {
                return false;
            }

            double leastDropM = _check.MainModel.LeastDropM;
            return !double.IsNaN(leastDropM)
                && _check.Model == _check.Metered
                && _check.Supply.IsKnown
                && _check.Supply.IsClose
                && !_check.HasNoFlow
                && settings.Text(ParameterId.ConsensusNeighbours).Length == 0
                && _check.Now.DischargeM - _check.Now.EndM < leastDropM - _check.ToleranceM;
        }
    }
}
