using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// A ceiling and a floor for the speed or opening, which keep the pressure safe even while the discharge reading is
    /// false. Both come from inverting the <see cref="SupplyModel"/>.
    /// </summary>
    /// <remarks>
    /// <code>
    /// ceiling = output at which the model gives (ceiling pressure - margin + allowance)
    /// floor   = output at which the model gives the customers' minimum discharge
    /// </code>
    /// The ceiling pressure lies between discharge.max_m and trip.overpressure_m, and the margin is for the model's
    /// uncertainty. The allowance is for a plant that is weaker than its model. It follows the shortfall when a second
    /// sensor confirms the reading, and otherwise grows slowly and only where that is safe. The floor is 0 unless a
    /// residual says that the discharge may be reading high.
    /// </remarks>
    internal sealed class OutputBounds
    {
        private const double NoCeilingPct = 100;

        // How fast the allowance grows for an unconfirmed reading, and follows a confirmed one.
        private const double AllowanceRateMS = 0.3;
        private const double AllowanceFilterS = 10;

        private const double AlarmDelayS = 30;

        // Without a flow meter, a reading that is short by more than this may raise the ceiling.
        private const double ToleratedShortfallM = 5;

        // An unconfirmed reading may take the model's pressure to this far under the trip with a flow meter, and this
        // far over it without one.
        private const double TripMarginM = 2;
        private const double LoneSensorAllowanceM = 3;

        // For this long, a positive supply residual may mean a flow that reads too high.
        private const double FlowSuspectS = 60;

        private const double TakeOverS = 60;

        // The output counts as being at the ceiling within this much.
        private const double AtCeilingPct = 0.6;

        private const double MinGainMPerPct = 0.1;

        // The margin takes at most this share of the room between the cap and the ceiling pressure.
        private const double MaxMarginShare = 0.6;

        public double CeilingPct = NoCeilingPct;
        public double FloorPct;

        private readonly OperatingPoint _point = new();
        private readonly OnDelay _alarmDelay = new();
        private readonly OnDelay _clearDelay = new();
        private readonly ResidualGenerator _residuals;
        private readonly PumpCurve _curve;
        private readonly PressureLoops _pressure;
        private readonly PumpSet _pumps;
        private readonly Alarms _alarms;
        private double _ceilingPressureM;
        private double _roomBelowTripM;
        private double _maxMarginM;

        // The extra pressure that the model may predict at the ceiling, for a plant that is weaker than the model.
        private double _allowanceM;

        // The time that is left for the other pumps to take over the flow of one that has stopped.
        private double _afterStopS;

        public OutputBounds(
            ResidualGenerator residuals,
            PumpCurve curve,
            PressureLoops pressure,
            PumpSet pumps,
            Alarms alarms)
        {
            _residuals = residuals;
            _curve = curve;
            _pressure = pressure;
            _pumps = pumps;
            _alarms = alarms;
        }

        /// <summary>Configure the residuals first.</summary>
        public void Configure(Settings settings)
        {
            double capM = settings.Number(ParameterId.DischargeMaxM);
            double tripM = settings.Number(ParameterId.TripOverpressureM);
            _ceilingPressureM = Numeric.Max((capM + tripM) / 2, Numeric.Min(capM + _residuals.ToleranceM, tripM));
            _roomBelowTripM = tripM - _ceilingPressureM;
            _maxMarginM = MaxMarginShare * (_ceilingPressureM - capM);
        }

        public void Clear()
        {
            CeilingPct = NoCeilingPct;
            FloorPct = 0;
            _allowanceM = 0;
            _alarms.Clear(Alarm.OutputCeiling);
        }

        /// <summary>Updates the ceiling, the floor and the <c>output_ceiling</c> alarm.</summary>
        /// <param name="isConfirmed">A second pressure confirms the discharge reading.</param>
        /// <param name="isTested">The discharge reading is being tested, or its backup contradicts it.</param>
        public void Step(Settings settings, StationActivity activity, bool isConfirmed, bool isTested, double dtS)
        {
            SupplyModel model = _residuals.Model;

            // A pilot is kept near its setpoint by its own strategy.
            bool isUnbounded = model == _residuals.Pilot || (model == _residuals.Valve && !_residuals.IsMetered);
            if (!model.IsKnown || !settings.HoldsPressure || isUnbounded)
            {
                Clear();
                return;
            }

            bool hasPumpStopped = activity.SharingPumps < _point.Pumps && activity.SharingPumps > 0;
            _afterStopS = hasPumpStopped ? TakeOverS : _afterStopS - dtS;
            _point.CopyFrom(_residuals.Now);
            _point.Pumps = activity.SharingPumps;
            ParameterId hardLimit = model == _residuals.Valve ? ParameterId.ValveMaxPct : ParameterId.PumpMaxSpeedPct;
            bool isAtCeiling = activity.IsSupplying && _pressure.IsSaturatedHigh
                && _pressure.OutputPct > CeilingPct - AtCeilingPct && CeilingPct < settings.Number(hardLimit);
            FloorPct = isConfirmed && !_residuals.Pipeline.IsOutOfTolerance ? 0 : Floor(settings, model);
            _point.FlowM3h = ConservativeFlowM3h();
            double marginM = MarginM();
            isConfirmed |= isAtCeiling && IsValveStarving(settings);
            bool mayGrow = isAtCeiling && !isTested && (MayUseRoomBelowTrip() || MayTrustReading(settings, model));
            UpdateAllowance(model, marginM, isConfirmed, mayGrow, dtS);
            if (model == _residuals.Unmetered && _curve.IsKnown && !isConfirmed && double.IsNaN(_point.EndM))
            {
                // A reading that nothing confirms is trusted only as far as that cannot burst the main.
                _allowanceM = Numeric.Min(_allowanceM, _roomBelowTripM + LoneSensorAllowanceM);
            }

            CeilingPct = Ceiling(model, _ceilingPressureM - marginM + _allowanceM);
            UpdateAlarm(isAtCeiling, dtS);
        }

        private double Ceiling(SupplyModel model, double allowedM)
        {
            bool isRead = !double.IsNaN(_point.DischargeM);
            if (model == _residuals.Unmetered && isRead)
            {
                return _residuals.Unmetered.CeilingPct(_point, allowedM, _pressure.DischargeSetpointM);
            }

            double ceilingPct = model.OutputPct(_point, allowedM) + LinearValveMarginPct();
            if (IsLoadUncertain())
            {
                return Numeric.Min(
                    ceilingPct,
                    _residuals.Unmetered.MinOutputAtLoadOf(_residuals.LastConsistent, _point, allowedM));
            }

            if (model == _residuals.Metered && isRead && _residuals.Supply.ValueM > _residuals.ToleranceM)
            {
                // The pumps give more than the model says, as when the flow reads too high. The discharge reading then
                // sets the limit.
                double headroomM = Numeric.Max(_ceilingPressureM - _point.DischargeM, 0);
                return Numeric.Min(
                    ceilingPct,
                    _point.OutputPct + (headroomM / Numeric.Max(model.GainMPerPct(_point), MinGainMPerPct)));
            }

            return ceilingPct;
        }

        // Two pressures that are both far too low confirm each other, whatever the valve's rough model says.
        private bool IsValveStarving(Settings settings) =>
            _residuals.Model == _residuals.Valve
            && !double.IsNaN(_point.EndM)
            && _point.EndM < settings.Number(ParameterId.EndMinM)
            && !(_residuals.Pipeline.IsSuspect && _residuals.Pipeline.ValueM < 0);

        // A flow that reads too low would shut a valve at once, and one that reads too high would raise the pumps'
        // ceiling. So the last consistent flow stands in where it is the safer one.
        private double ConservativeFlowM3h()
        {
            double consistentM3h = _residuals.LastConsistent.FlowM3h;
            if (double.IsNaN(_residuals.LastConsistent.DischargeM + consistentM3h + _point.FlowM3h))
            {
                return _point.FlowM3h;
            }

            if (_residuals.Model == _residuals.Valve)
            {
                return Numeric.Max(_point.FlowM3h, consistentM3h);
            }

            bool mayReadHigh =
                _residuals.Supply.IsKnown
                && _residuals.Supply.ValueM > _residuals.ToleranceM
                && _residuals.Supply.OutOfToleranceS < FlowSuspectS;
            return mayReadHigh ? Numeric.Min(_point.FlowM3h, consistentM3h) : _point.FlowM3h;
        }

        // An inlet pressure that falls looks like a reading that drifts down. With no far end to tell them apart, the
        // room below the trip is all that can safely be given.
        private bool MayUseRoomBelowTrip() =>
            _residuals.Model == _residuals.Metered
            && _curve.IsKnown
            && _allowanceM < _roomBelowTripM - TripMarginM
            && double.IsNaN(_point.EndM)
            && !double.IsNaN(_point.DischargeM);

        // With the discharge lost, only the far end tells the load. For a while after a pump has joined, it still shows
        // the shortage from before.
        private bool IsLoadUncertain() => _residuals.Model == _residuals.Unmetered && _curve.IsKnown
            && !double.IsNaN(_residuals.LastConsistent.DischargeM) && _pumps.SinceSwitchS < 2 * _residuals.EndResponseS;

        // A linear valve must open in proportion to the flow, which is more than the equal-percentage valve that the
        // model assumes.
        private double LinearValveMarginPct()
        {
            OperatingPoint consistent = _residuals.LastConsistent;
            bool isValve = _residuals.Model == _residuals.Valve;
            if (!isValve || double.IsNaN(consistent.DischargeM + consistent.FlowM3h) || consistent.FlowM3h <= 0)
            {
                return 0;
            }

            return consistent.OutputPct * ((_point.FlowM3h / consistent.FlowM3h) - 1) / 2;
        }

        // The model's uncertainty comes off the ceiling pressure, but leaves room to reach the cap.
        private double MarginM()
        {
            bool isUnlearned = _residuals.Model == _residuals.Metered && _residuals.Metered.Samples == 0;
            return isUnlearned
                ? _maxMarginM
                : Numeric.Clamp(_residuals.SupplyStdDevM - SupplyModel.NoiseM, 0, _maxMarginM);
        }

        private void UpdateAllowance(SupplyModel model, double marginM, bool isConfirmed, bool mayGrow, double dtS)
        {
            bool staysAtZero = _allowanceM == 0 && !isConfirmed && !mayGrow;
            if (staysAtZero || double.IsNaN(_point.DischargeM))
            {
                _allowanceM = 0;
                return;
            }

            double expectedM =
                model == _residuals.Unmetered
                    ? _residuals.Unmetered.HighestDischargeM(_point)
                    : model.DischargeM(_point);
            double shortfallM = Numeric.Max(expectedM + marginM - _point.DischargeM, 0);
            if (isConfirmed)
            {
                _allowanceM = Numeric.Lag(_allowanceM, shortfallM, AllowanceFilterS, dtS);
            }
            else if (mayGrow)
            {
                _allowanceM += AllowanceRateMS * dtS;
            }

            _allowanceM = Numeric.Min(_allowanceM, shortfallM);
        }

        // Where the model is only a guess, a reading that responds and says that customers are short is trusted.
        private bool MayTrustReading(Settings settings, SupplyModel model)
        {
            bool hasSparePump = settings.VariesSpeed && _pumps.Running < _pumps.MaxRunning && _pumps.NextToStart() >= 0;
            bool endSaysHigher = _residuals.Pipeline.IsSuspect && _residuals.Pipeline.ValueM < 0;
            bool isTakingOver = model == _residuals.Unmetered && _afterStopS > 0;
            if ((hasSparePump && !isTakingOver) || endSaysHigher || double.IsNaN(_point.DischargeM))
            {
                return false;
            }

            if (model == _residuals.Unmetered)
            {
                bool endIsShort =
                    settings.HoldsEnd && !double.IsNaN(_point.EndM) && _point.EndM < _pressure.EndSetpointM - 1;
                return !_curve.IsKnown || isTakingOver || endIsShort || _pressure.ErrorM > ToleratedShortfallM;
            }

            bool isLearned = model == _residuals.Metered && _curve.IsKnown && _residuals.Metered.Samples > 0;
            return !isLearned && _point.DischargeM < _pressure.MinimumDischargeM;
        }

        private double Floor(Settings settings, SupplyModel model)
        {
            bool mayReadHigh =
                (_residuals.Supply.IsOutOfTolerance && _residuals.Supply.ValueM > 0)
                || _residuals.Pipeline.IsOutOfTolerance;
            if (!mayReadHigh || double.IsNaN(_point.DischargeM + _residuals.LastConsistent.DischargeM))
            {
                return 0;
            }

            // If the reading is right after all, the floor must not take the pressure past its limit.
            double limitM = model == _residuals.Valve ? settings.Number(ParameterId.DischargeMaxM) : _ceilingPressureM;
            double limitPct =
                _point.OutputPct
                + ((limitM - _point.DischargeM) / Numeric.Max(model.GainMPerPct(_point), MinGainMPerPct));
            double floorPct = model == _residuals.Unmetered
                ? _residuals.Unmetered.OutputAtLoadOf(_residuals.LastConsistent, _point, _pressure.MinimumDischargeM)
                : model.OutputPct(_point, _pressure.MinimumDischargeM);
            return Numeric.Min(floorPct, limitPct);
        }

        private void UpdateAlarm(bool isAtCeiling, double dtS)
        {
            if (_alarmDelay.Step(isAtCeiling && !double.IsNaN(_point.DischargeM), AlarmDelayS, dtS))
            {
                _alarms.Raise(Alarm.OutputCeiling,
                    "the output is held at {0} %, where the curve gives {1} m, although the reading is short",
                    CeilingPct, _ceilingPressureM + _allowanceM);
            }

            if (_clearDelay.Step(!isAtCeiling, AlarmDelayS, dtS))
            {
                _alarms.Clear(Alarm.OutputCeiling);
            }
        }
    }
}
