using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Compares the readings through two curves. The supply residual is the discharge less what the pumps or the valve
    /// should give. The main's residual is discharge less end pressure, less the head loss at that flow. Both curves
    /// learn while their residuals are small, and never while something is in doubt.
    /// </summary>
    internal sealed class CrossCheck
    {
        private const double FlowLagS = 3;
        private const double LoadLagS = 20;
        private const double SteadySlackM = 0.7;
        private const double SettledMainM = 1;
        private const double ValveBacklashPct = 0.5;
        private const double NoFlowShare = 0.004;
        private const double DutyShare = 0.8;

        // Wear and tuberculation are followed over a day, and only this far unless a second pressure bears them out.
        private const double AgeingS = 86_400;
        private const double AgeingLimitM = 3;

        private readonly PumpCurve _curve;
        private Settings _settings;
        private double _laggedFlowM3h = double.NaN;
        private double _laggedDischargeM = double.NaN;
        private double _laggedDropM = double.NaN;
        private double _mainAgreesS;

        public CrossCheck(Settings settings, PumpCurve curve, HeadLossCurve headLoss)
        {
            _settings = settings;
            _curve = curve;
            Metered = new MeteredPumpModel(curve);
            Unmetered = new UnmeteredPumpModel(curve);
            MainModel = new MainModel(headLoss, Unmetered);
        }

        public OperatingPoint Now { get; } = new();

        /// <summary>
        /// The last steady point at which the discharge fitted its curve. Its discharge is NaN until there is one.
        /// </summary>
        public OperatingPoint Agreed { get; } = new();

        public MeteredPumpModel Metered { get; }

        public UnmeteredPumpModel Unmetered { get; }

        public ValveModel Valve { get; } = new();

        public MainModel MainModel { get; }

        public Residual Supply { get; } = new();

        public Residual Main { get; } = new();

        /// <summary>The best model that the readings allow. It may not be known yet.</summary>
        public SupplyModel Model
        {
            get
            {
                if (_settings.Mode == ControlMode.Valve)
                {
                    return Valve;
                }

                return Metered.IsKnown && !double.IsNaN(Now.FlowM3h) ? Metered : Unmetered;
            }
        }

        /// <summary>
        /// True when the model has a measured flow, so that any error of its prediction means a fault.
        /// </summary>
        public bool IsMetered => Model != Unmetered && !double.IsNaN(Now.FlowM3h);

        /// <summary>The meter reads next to nothing. The discharge may then be held up from elsewhere.</summary>
        public bool HasNoFlow =>
            !double.IsNaN(Now.FlowM3h) && Now.FlowM3h < NoFlowShare * _settings.Number(ParameterId.FlowRangeM3h);

        /// <summary>The standard deviation of the model's prediction at the last settled point.</summary>
        public double SupplyDeviationM { get; private set; }

        /// <summary>
        /// Discharge less end pressure, as the curve last predicted it or the sensors last gave it, or NaN.
        /// </summary>
        public double DropM { get; private set; } = double.NaN;

        /// <summary>The flow when the end pressure last fitted its curve.</summary>
        public double AgreedMainFlowM3h { get; private set; } = double.NaN;

        /// <summary>The end pressure has borne the discharge reading out for as long as it takes to respond.</summary>
        public bool EndConfirmsDischarge => _mainAgreesS >= ResponseS;

        /// <summary>The far end has caught up with the discharge, and both fit their curves.</summary>
        public bool IsMainSteady { get; private set; }

        /// <summary>The discharge has been where it is for as long as the far end takes to follow.</summary>
        public bool IsSteadyDischarge => !double.IsNaN(_laggedDischargeM + Now.DischargeM)
            && Numeric.Abs(Now.DischargeM - _laggedDischargeM) < 2 * SettledMainM;

        /// <summary>
        /// How long the far end may take to follow the discharge. A tuned integral time is about its lag.
        /// </summary>
        public double ResponseS => Numeric.Clamp(2 * _settings.Number(ParameterId.EndTiS), 120, 1800);

        public double ToleranceM => _settings.Number(ParameterId.CheckToleranceM);

        private bool HasFlowCollapsed =>
            !double.IsNaN(Now.FlowM3h + Agreed.FlowM3h) && Now.FlowM3h < Agreed.FlowM3h / 4;

        public void Configure(Settings settings) => _settings = settings;

        public void ForgetSupply()
        {
            Metered.Forget(_settings);
            Unmetered.Forget();
            Valve.Forget();
            Agreed.DischargeM = double.NaN;
            Supply.Reset();
        }

        public void ForgetMain()
        {
            MainModel.Forget(_settings);
            DropM = double.NaN;
            _mainAgreesS = 0;
            Main.Reset();
        }

        /// <param name="mayLearn">False while another check has a reading in doubt.</param>
        public void Step(Situation situation, bool mayLearn, double dtS)
        {
            _laggedFlowM3h = Numeric.Lag(_laggedFlowM3h, Now.FlowM3h, FlowLagS, dtS);
            CheckSupply(situation, mayLearn, dtS);
            CheckMain(situation, mayLearn && !Supply.IsInDoubt && (Supply.IsClose || !Supply.IsKnown), dtS);
        }

        /// <summary>The supply residual that another flow and suction would leave.</summary>
        public double SupplyResidualWith(double flowM3h, double suctionM)
        {
            double measuredM3h = Now.FlowM3h;
            double measuredM = Now.SuctionM;
            SupplyModel model = Model == Unmetered && Metered.IsKnown && !double.IsNaN(flowM3h) ? Metered : Model;
            Now.FlowM3h = flowM3h;
            Now.SuctionM = suctionM;
            double residualM = Now.DischargeM - model.DischargeM(Now);
            Now.FlowM3h = measuredM3h;
            Now.SuctionM = measuredM;
            return residualM;
        }

        /// <summary>The main's residual that another flow would leave. The main's model must be known.</summary>
        public double MainResidualWith(double flowM3h)
        {
            double measuredM3h = Now.FlowM3h;
            Now.FlowM3h = flowM3h;
            double residualM = Now.DischargeM - Now.EndM - MainModel.DropM(Now);
            Now.FlowM3h = measuredM3h;
            return residualM;
        }

        private void CheckSupply(Situation situation, bool mayLearn, double dtS)
        {
            if (!situation.IsSettled || situation.IsValveShut || double.IsNaN(Now.DischargeM))
            {
                Supply.Pause();
                return;
            }

            // A valve's inlet pressure may change for good. Once the far end has borne the discharge out, that is
            // learned.
            if (Model == Valve && Supply.IsInDoubt && EndConfirmsDischarge && situation.IsHolding && !HasFlowCollapsed)
            {
                Valve.Forget();
                Supply.Reset();
            }

            if (situation.IsHolding && mayLearn)
            {
                StartModels(situation);
            }

            SupplyModel model = Model;
            if (!model.IsKnown)
            {
                return;
            }

            double errorM = Now.DischargeM - model.DischargeM(Now);
            double slackM = situation.OutputSlackPct * model.GainMPerPct(Now);
            if (IsMetered)
            {
                slackM += Numeric.Abs(SupplyResidualWith(_laggedFlowM3h, Now.SuctionM) - errorM);
                JudgeMetered(model, errorM, slackM, dtS);
            }
            else
            {
                JudgeUnmetered(model, slackM, dtS);
            }

            if (mayLearn)
            {
                Learn(model, situation, errorM, slackM, dtS);
            }
        }

        private void StartModels(Situation situation)
        {
            if (_settings.Mode == ControlMode.Valve)
            {
                if (!Valve.IsKnown && !HasNoFlow && situation.OutputSlackPct < 0.2)
                {
                    Valve.Start(Now);
                }

                return;
            }

            if (!Unmetered.IsKnown && situation.OutputSlackPct < 0.5)
            {
                Unmetered.Start(Now);
            }

            if (!Metered.IsKnown && !double.IsNaN(Now.FlowM3h) && situation.OutputSlackPct < 0.5)
            {
                Metered.Start(Now);
            }
        }

        private void JudgeMetered(SupplyModel model, double errorM, double slackM, double dtS)
        {
            // Behind a shut check valve the discharge may be any higher. Far out on its curve a pump fits no formula.
            bool isHeldUp = HasNoFlow && errorM > 0 && model != Valve;
            bool isRunOut = Now.DischargeM < ToleranceM && errorM > 0;
            double backlashM = model == Valve ? ValveBacklashPct * model.GainMPerPct(Now) : 0;
            SupplyDeviationM = model.DeviationM(Now);

            // However unsure the curve is, a real pump does not give the same head at a very different flow. Nor does a
            // valve that throttles.
            bool isShaped =
                model == Valve ? HasFlowCollapsed && Now.OutputPct < ValveModel.AuthorityPct : _curve.IsKnown;
            bool onlyFlowMoved = isShaped && !double.IsNaN(Agreed.DischargeM + Agreed.FlowM3h)
                && Numeric.Abs(SupplyResidualWith(Agreed.FlowM3h, Now.SuctionM)) < 0.2 * Numeric.Abs(errorM);
            double residualM = isHeldUp || isRunOut ? 0 : errorM;
            Supply.Update(residualM, onlyFlowMoved ? 0 : SupplyDeviationM, slackM + backlashM, ToleranceM, dtS);
        }

        // Any lower pressure may be the flow's doing, but no flow explains one above the shut-off head.
        private void JudgeUnmetered(SupplyModel model, double slackM, double dtS)
        {
            bool hasShutoff = model == Unmetered && _curve.IsKnown;
            double excessM = hasShutoff ? Now.DischargeM - Unmetered.ShutoffDischargeM(Now) : 0;
            SupplyDeviationM = 0;
            Supply.Update(Numeric.Max(excessM, 0), 0, slackM, ToleranceM, dtS);
        }

        private void Learn(SupplyModel model, Situation situation, double errorM, double slackM, double dtS)
        {
            bool isSteady = slackM < SteadySlackM;

            // Far out on its curve, as in a fill, a pump is not what it is at its duty.
            bool isAtDuty =
                model != Metered || Now.DischargeM > DutyShare * _settings.Number(ParameterId.DischargeMinM);
            bool fits = Supply.IsClose && !Supply.IsInDoubt && (isAtDuty || !_settings.HoldsPressure);
            if (!IsMetered)
            {
                model.Shift(Now, errorM * dtS / LoadLagS);

                // The model starts from the weakest pumps that the curve allows. No load explains stronger ones.
                bool isStronger = model == Unmetered && errorM > 0 && double.IsNaN(Agreed.DischargeM);
                fits &= situation.IsHolding && (Numeric.Abs(errorM) < 1 || isStronger) && !Main.IsInDoubt;
            }
            else if (fits && isSteady && Supply.ValueM == errorM && (model != Valve || situation.IsHolding))
            {
                model.Learn(Now, errorM, SupplyModel.NoiseM + slackM);
            }

            if (model == Metered)
            {
                FollowAgeing(errorM, fits, dtS);
            }

            if (!fits || !isSteady || (IsMetered && Numeric.Abs(errorM) > ToleranceM))
            {
                return;
            }

            Agreed.CopyFrom(Now);
            if (situation.IsHolding && model != Valve && Unmetered.IsKnown)
            {
                Unmetered.Learn(Now, 0, 0);
            }
        }

        private void FollowAgeing(double errorM, bool fits, double dtS)
        {
            double byM = errorM * dtS / AgeingS;
            if (EndConfirmsDischarge || (fits && Numeric.Abs(Metered.ShiftM + byM) < AgeingLimitM))
            {
                Metered.Shift(Now, byM);
            }

            // The model without a meter stands by.
            if (fits && Unmetered.IsKnown)
            {
                Unmetered.Shift(Now, (Now.DischargeM - Unmetered.DischargeM(Now)) * dtS / LoadLagS);
            }
        }

        private void CheckMain(Situation situation, bool mayLearn, double dtS)
        {
            _laggedDischargeM = Numeric.Lag(_laggedDischargeM, Now.DischargeM, ResponseS, dtS);
            IsMainSteady = false;
            bool isFed = situation.IsSupplying || situation.State is StationState.Sleeping or StationState.Tripped;
            bool isCovered = isFed && MainModel.Covers(Now) && (situation.IsSettled || !double.IsNaN(Now.FlowM3h));
            bool isRead = !double.IsNaN(Now.DischargeM + Now.EndM) && situation.State != StationState.Filling;

            // The far end shows some pressure that the discharge has had lately, between the present and the lagged
            // one.
            double slackM = isRead ? Numeric.Abs(Now.DischargeM - _laggedDischargeM) / 2 : 0;
            double dropM = ((Now.DischargeM + _laggedDischargeM) / 2) - Now.EndM;
            bool isSteady = isRead && mayLearn && situation.IsSettled && slackM < SettledMainM && Now.EndM > ToleranceM;
            if (isSteady && isCovered && !MainModel.IsKnown)
            {
                MainModel.Start(Now);
            }

            bool isPredicted = isCovered && MainModel.IsKnown;
            if (isPredicted)
            {
                DropM = MainModel.DropM(Now);
            }
            else if (isSteady && !Main.IsInDoubt)
            {
                DropM = dropM;
                IsMainSteady = true;
            }

            if (!isPredicted || !isRead)
            {
                Main.Pause();
                _mainAgreesS = Numeric.Max(_mainAgreesS - dtS, 0);
                return;
            }

            _laggedDropM = Numeric.Lag(_laggedDropM, DropM, FlowLagS, dtS);
            JudgeMain(dropM - DropM, slackM + Numeric.Abs(DropM - _laggedDropM), isSteady, dtS);
        }

        private void JudgeMain(double errorM, double slackM, bool mayLearn, double dtS)
        {
            // A main that has drained reads no lower, however much head is lost.
            bool isDrained = Now.EndM < 1 && errorM < 0;
            Main.Update(isDrained ? 0 : errorM, MainModel.DeviationM, slackM, ToleranceM, dtS);
            bool agrees = Numeric.Abs(errorM) + slackM < ToleranceM / 2 && MainModel.DeviationM < 1;
            _mainAgreesS = agrees ? Numeric.Min(_mainAgreesS + dtS, 2 * ResponseS) : 0;
            if (Main.IsClose)
            {
                AgreedMainFlowM3h = Now.FlowM3h;
            }

            IsMainSteady = mayLearn && Main.IsClose && slackM < SettledMainM;
            if (IsMainSteady)
            {
                MainModel.Learn(Now, errorM, SupplyModel.NoiseM + slackM);
                MainModel.Shift(errorM * dtS / AgeingS, AgeingLimitM);
            }
        }
    }
}
