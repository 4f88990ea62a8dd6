using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The course that is safe whichever reading is false. The ceiling is the output at which the curve gives a
    /// pressure between the cap and the trip, so it does not rest on the discharge sensor. While the readings disagree,
    /// the floor is the output at which the curve still gives the customers their least pressure.
    /// </summary>
    internal sealed class OutputBounds
    {
        private const double NoCeilingPct = 100;
        private const double LiftMS = 0.3;
        private const double ConfirmedLiftS = 10;
        private const double AlarmDelayS = 30;
        private const double ToleratedShortfallM = 5;
        private const double TripMarginM = 2;
        private const double LoneLiftM = 3;
        private const double FlowDoubtS = 60;
        private const double TakeOverS = 60;

        private readonly OperatingPoint _point = new();
        private readonly OnDelay _held = new();
        private readonly OnDelay _free = new();
        private readonly CrossCheck _check;
        private readonly PumpCurve _curve;
        private readonly PressureControl _pressure;
        private readonly PumpSet _pumps;
        private readonly Alarms _alarms;

        // By how much the curve is let off, for a plant that is known or likely to be weaker than it says.
        private double _liftM;

        // The time that is left for the other pumps to take over the flow of one that has stopped.
        private double _afterStopS;

        public OutputBounds(CrossCheck check, PumpCurve curve, PressureControl pressure, PumpSet pumps, Alarms alarms)
        {
            _check = check;
            _curve = curve;
            _pressure = pressure;
            _pumps = pumps;
            _alarms = alarms;
        }

        public double CeilingPct { get; private set; } = NoCeilingPct;

        public double FloorPct { get; private set; }

        public void Clear()
        {
            CeilingPct = NoCeilingPct;
            FloorPct = 0;
            _liftM = 0;
            _alarms.Clear(Alarm.OutputCeiling);
        }

        /// <param name="isConfirmed">A second pressure bears the discharge reading out.</param>
        /// <param name="isTested">The discharge reading is being tested, or its backup contradicts it.</param>
        public void Step(Settings settings, Situation situation, bool isConfirmed, bool isTested, double dtS)
        {
            SupplyModel model = _check.Model;
            if (!model.IsKnown || !settings.HoldsPressure || (model == _check.Valve && !_check.IsMetered))
            {
                Clear();
                return;
            }

            _afterStopS =
                situation.SharingPumps < _point.Pumps && situation.SharingPumps > 0 ? TakeOverS : _afterStopS - dtS;
            _point.CopyFrom(_check.Now);
            _point.Pumps = situation.SharingPumps;
            double highestM = HighestM(settings);
            bool isHeld =
                situation.IsSupplying
                && _pressure.IsShort
                && _pressure.OutputPct > CeilingPct - 0.6
                && CeilingPct
                    < settings.Number(model == _check.Valve ? ParameterId.ValveMaxPct : ParameterId.PumpMaxSpeedPct);
            FloorPct = isConfirmed && !_check.Main.IsOut ? 0 : Floor(settings, model, highestM);
            _point.FlowM3h = SafeFlowM3h();
            double marginM = MarginM(settings, highestM);
            double roomM = settings.Number(ParameterId.TripOverpressureM) - highestM;
            isConfirmed |= isHeld && IsValveStarving(settings);
            Lift(model, marginM, isConfirmed, isHeld && !isTested && (MayUse(roomM) || MayLift(settings, model)), dtS);
            if (model == _check.Unmetered && _curve.IsKnown && !isConfirmed && double.IsNaN(_point.EndM))
            {
                // A lone reading may have the benefit of the doubt only for as long as that cannot burst the main.
                _liftM = Numeric.Min(_liftM, roomM + LoneLiftM);
            }

            CeilingPct = Ceiling(model, highestM - marginM + _liftM, highestM);
            RaiseAlarm(isHeld, highestM, dtS);
        }

        private double Ceiling(SupplyModel model, double allowedM, double highestM)
        {
            bool isRead = !double.IsNaN(_point.DischargeM);
            if (model == _check.Unmetered && isRead)
            {
                return _check.Unmetered.CeilingPct(_point, allowedM, _pressure.DischargeSetpointM);
            }

            double ceilingPct = model.OutputPct(_point, allowedM) + LinearValvePct();
            if (IsLoadUnsure())
            {
                return Numeric.Min(ceilingPct, _check.Unmetered.LeastOutputAtLoadOf(_check.Agreed, _point, allowedM));
            }

            if (model == _check.Metered && isRead && _check.Supply.ValueM > _check.ToleranceM)
            {
                // The pumps give more than the curve says, as with a flow that reads too high. The reading bounds them
                // then.
                double headroomM = Numeric.Max(highestM - _point.DischargeM, 0);
                return Numeric.Min(
                    ceilingPct,
                    _point.OutputPct + (headroomM / Numeric.Max(model.GainMPerPct(_point), 0.1)));
            }

            return ceilingPct;
        }

        // Two pressures that are both far too low confirm each other, whatever a valve's rough curve says.
        private bool IsValveStarving(Settings settings) => _check.Model == _check.Valve && !double.IsNaN(_point.EndM)
            && _point.EndM < settings.Number(ParameterId.EndMinM) && !(_check.Main.IsInDoubt && _check.Main.ValueM < 0);

        // A flow that is falsely low would shut a valve at once, and one that is falsely high would free the pumps.
        private double SafeFlowM3h()
        {
            double agreedM3h = _check.Agreed.FlowM3h;
            if (double.IsNaN(_check.Agreed.DischargeM + agreedM3h + _point.FlowM3h))
            {
                return _point.FlowM3h;
            }

            if (_check.Model == _check.Valve)
            {
                return Numeric.Max(_point.FlowM3h, agreedM3h);
            }

            bool mayReadHigh =
                _check.Supply.IsKnown && _check.Supply.ValueM > _check.ToleranceM && _check.Supply.OutS < FlowDoubtS;
            return mayReadHigh ? Numeric.Min(_point.FlowM3h, agreedM3h) : _point.FlowM3h;
        }

        // An inlet pressure that falls looks like a reading that drifts down. With no far end to tell them apart, the
        // room below the trip is all that can safely be given.
        private bool MayUse(double roomM) =>
            _check.Model == _check.Metered
            && _curve.IsKnown
            && _liftM < roomM - TripMarginM
            && double.IsNaN(_point.EndM)
            && !double.IsNaN(_point.DischargeM);

        // Only the far end tells the load, and for a while after a pump has joined it still shows the shortage before.
        private bool IsLoadUnsure() => _check.Model == _check.Unmetered && _curve.IsKnown
            && !double.IsNaN(_check.Agreed.DischargeM) && _pumps.SinceSwitchS < 2 * _check.ResponseS;

        // A linear valve must open in proportion to the flow, which is more than the typical one that the curve
        // assumes.
        private double LinearValvePct()
        {
            OperatingPoint agreed = _check.Agreed;
            if (_check.Model != _check.Valve || double.IsNaN(agreed.DischargeM + agreed.FlowM3h) || agreed.FlowM3h <= 0)
            {
                return 0;
            }

            return agreed.OutputPct * ((_point.FlowM3h / agreed.FlowM3h) - 1) / 2;
        }

        private double HighestM(Settings settings)
        {
            double capM = settings.Number(ParameterId.DischargeMaxM);
            double tripM = settings.Number(ParameterId.TripOverpressureM);
            return Numeric.Max((capM + tripM) / 2, Numeric.Min(capM + _check.ToleranceM, tripM));
        }

        // What the curve has yet to learn comes off the ceiling, but leaves room to reach the cap.
        private double MarginM(Settings settings, double highestM)
        {
            bool isUnlearned = _check.Model == _check.Metered && _check.Metered.Samples == 0;
            double roomM = 0.6 * (highestM - settings.Number(ParameterId.DischargeMaxM));
            return isUnlearned ? roomM : Numeric.Clamp(_check.SupplyDeviationM - SupplyModel.NoiseM, 0, roomM);
        }

        private void Lift(SupplyModel model, double marginM, bool isConfirmed, bool mayLift, double dtS)
        {
            if (double.IsNaN(_point.DischargeM))
            {
                _liftM = 0;
                return;
            }

            double expectedM =
                model == _check.Unmetered ? _check.Unmetered.HighestDischargeM(_point) : model.DischargeM(_point);
            double missingM = Numeric.Max(expectedM + marginM - _point.DischargeM, 0);
            if (isConfirmed)
            {
                _liftM = Numeric.Lag(_liftM, missingM, ConfirmedLiftS, dtS);
            }
            else if (mayLift)
            {
                _liftM += LiftMS * dtS;
            }

            _liftM = Numeric.Min(_liftM, missingM);
        }

        // Where the curve is only a guess, a reading that responds and says that customers are short is believed.
        private bool MayLift(Settings settings, SupplyModel model)
        {
            bool hasSparePump = settings.VariesSpeed && _pumps.Running < _pumps.MaxRunning && _pumps.NextToStart() >= 0;
            bool endSaysHigher = _check.Main.IsInDoubt && _check.Main.ValueM < 0;
            bool isTakingOver = model == _check.Unmetered && _afterStopS > 0;
            if ((hasSparePump && !isTakingOver) || endSaysHigher || double.IsNaN(_point.DischargeM))
            {
                return false;
            }

            if (model == _check.Unmetered)
            {
                bool endIsShort =
                    settings.HoldsEnd && !double.IsNaN(_point.EndM) && _point.EndM < _pressure.EndSetpointM - 1;
                return !_curve.IsKnown || isTakingOver || endIsShort || _pressure.ErrorM > ToleratedShortfallM;
            }

            bool isLearned = model == _check.Metered && _curve.IsKnown && _check.Metered.Samples > 0;
            return !isLearned && _point.DischargeM < _pressure.LeastDischargeM;
        }

        private double Floor(Settings settings, SupplyModel model, double highestM)
        {
            bool mayReadHigh = (_check.Supply.IsOut && _check.Supply.ValueM > 0) || _check.Main.IsOut;
            if (!mayReadHigh || double.IsNaN(_point.DischargeM + _check.Agreed.DischargeM))
            {
                return 0;
            }

            // If the reading is right after all, the floor must not take the pressure past its limit.
            double limitM = model == _check.Valve ? settings.Number(ParameterId.DischargeMaxM) : highestM;
            double limitPct =
                _point.OutputPct + ((limitM - _point.DischargeM) / Numeric.Max(model.GainMPerPct(_point), 0.1));
            double floorPct = model == _check.Unmetered
                ? _check.Unmetered.OutputAtLoadOf(_check.Agreed, _point, _pressure.LeastDischargeM)
                : model.OutputPct(_point, _pressure.LeastDischargeM);
            return Numeric.Min(floorPct, limitPct);
        }

        private void RaiseAlarm(bool isHeld, double highestM, double dtS)
        {
            if (_held.Step(isHeld && !double.IsNaN(_point.DischargeM), AlarmDelayS, dtS))
            {
                _alarms.Raise(Alarm.OutputCeiling,
                    "the output is held at {0} %, where the curve gives {1} m, although the reading is short",
                    CeilingPct, highestM + _liftM);
            }

            if (_free.Step(!isHeld, AlarmDelayS, dtS))
            {
                _alarms.Clear(Alarm.OutputCeiling);
            }
        }
    }
}
