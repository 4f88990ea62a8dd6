using EdgePump.Protocol;

namespace EdgePump.Control
{
    // The supply residual: the discharge reading less what the model of the pumps or the valve predicts. This part
    // picks the operating points at which it is valid, allows for transients, and adapts the model.
    internal sealed partial class ResidualGenerator
    {
        private void UpdateSupplyResidual(StationActivity activity, bool mayLearn, double dtS)
        {
            if (!activity.IsSettled || activity.IsValveShut || double.IsNaN(Now.DischargeM))
            {
                Supply.Pause();
                return;
            }

            // A valve's inlet pressure may change for good. Once the far end has confirmed the discharge reading, the
            // valve's model starts anew.
            bool hasInletChanged = Model == Valve && Supply.IsSuspect && EndConfirmsDischarge;
            if (hasInletChanged && activity.IsAtSetpoint && !HasFlowCollapsed)
            {
                Valve.Forget();
                Supply.Reset();
            }

            if (activity.IsAtSetpoint && mayLearn)
            {
                StartModels(activity);
            }

            SupplyModel model = Model;
            if (!model.IsKnown)
            {
                return;
            }

            double errorM = Now.DischargeM - model.DischargeM(Now);

            // Part of the residual may be a transient: the drive has not reached its command, or the flow is changing.
            double transientM = activity.OutputErrorPct * model.GainMPerPct(Now);
            if (model == Pilot)
            {
                EvaluatePilot(errorM, transientM, dtS);
            }
            else if (IsMetered)
            {
                transientM += Numeric.Abs(SupplyResidualWith(_filteredFlowM3h, Now.SuctionM) - errorM);
                EvaluateMetered(model, errorM, transientM, dtS);
            }
            else
            {
                EvaluateUnmetered(model, transientM, dtS);
            }

            if (mayLearn)
            {
                AdaptSupplyModel(model, activity, errorM, transientM, dtS);
            }
        }

        // Where no curve is commissioned, the first steady point starts the model.
        private void StartModels(StationActivity activity)
        {
            if (_isValve)
            {
                if (Model == Valve && !Valve.IsKnown && !HasNoFlow && activity.OutputErrorPct < SteadyOpeningPct)
                {
                    Valve.Start(Now);
                }

                return;
            }

            if (!Unmetered.IsKnown && activity.OutputErrorPct < SteadySpeedPct)
            {
                Unmetered.Start(Now);
            }

            if (!Metered.IsKnown && _hasFlow && activity.OutputErrorPct < SteadySpeedPct)
            {
                Metered.Start(Now);
                ChooseModel();
            }
        }

        // A pilot needs no meter to predict its pressure. Behind a valve that has shut, the pressure may be any higher.
        private void EvaluatePilot(double errorM, double transientM, double dtS)
        {
            bool mayBeShut = HasNoFlow || (!_hasFlow && _settings.Flag(ParameterId.CheckSharedMain));
            SupplyStdDevM = SupplyModel.NoiseM;
            Supply.Update(mayBeShut && errorM > 0 ? 0 : errorM, SupplyStdDevM, transientM, ToleranceM, dtS);
        }

        private void EvaluateMetered(SupplyModel model, double errorM, double transientM, double dtS)
        {
            // Behind a shut check valve the discharge may be at any higher pressure. At run-out, far out on its curve,
            // a pump fits no formula.
            bool isHeldUp = HasNoFlow && errorM > 0 && model != Valve;
            bool isRunOut = Now.DischargeM < ToleranceM && errorM > 0;
            double backlashM = model == Valve ? ValveBacklashPct * model.GainMPerPct(Now) : 0;
            SupplyStdDevM = model.StdDevM(Now);

            // However uncertain the model is, a real pump does not give the same head at a very different flow, and nor
            // does a throttling valve. So the model's uncertainty is no excuse when only the flow has moved. An
            // uncertainty within the noise excuses nothing anyway.
            bool dependsOnFlow =
                model == Valve ? HasFlowCollapsed && Now.OutputPct < ValveModel.ThrottlingLimitPct : _curve.IsKnown;
            bool onlyFlowMoved =
                dependsOnFlow
                && SupplyStdDevM > SupplyModel.NoiseM
                && !double.IsNaN(LastConsistent.DischargeM + LastConsistent.FlowM3h)
                && Numeric.Abs(SupplyResidualWith(LastConsistent.FlowM3h, Now.SuctionM))
                    < FlowExplainsShare * Numeric.Abs(errorM);
            double residualM = isHeldUp || isRunOut ? 0 : errorM;
            Supply.Update(residualM, onlyFlowMoved ? 0 : SupplyStdDevM, transientM + backlashM, ToleranceM, dtS);
        }

        // Without a meter the test is one-sided. Some flow would explain any lower pressure, but none explains a
        // pressure above the shut-off head.
        private void EvaluateUnmetered(SupplyModel model, double transientM, double dtS)
        {
            bool hasShutoff = model == Unmetered && _curve.IsKnown;
            double excessM = hasShutoff ? Now.DischargeM - Unmetered.ShutoffDischargeM(Now) : 0;
            SupplyStdDevM = 0;
            Supply.Update(Numeric.Max(excessM, 0), 0, transientM, ToleranceM, dtS);
        }

        // Lets the model learn from this operating point, and keeps the point as LastConsistent if it fits.
        private void AdaptSupplyModel(
            SupplyModel model,
            StationActivity activity,
            double errorM,
            double transientM,
            double dtS)
        {
            bool isSteady = transientM < SteadyTransientM;

            // Far out on its curve, as during a fill, a pump says little about its duty point.
            bool isAtDuty =
                model != Metered || Now.DischargeM > DutyShare * _settings.Number(ParameterId.DischargeMinM);
            bool fits = Supply.IsSmall && !Supply.IsSuspect && (isAtDuty || !_settings.HoldsPressure);
            if (!IsMetered)
            {
                // The unknown demand takes up the whole error, through a low-pass filter.
                model.Shift(Now, errorM * dtS / LoadFilterS);

                // The model starts from the weakest pumps that the curve allows. No demand explains stronger ones, so
                // the first such point is accepted.
                bool isStronger = model == Unmetered && errorM > 0 && double.IsNaN(LastConsistent.DischargeM);
                bool isExplained = Numeric.Abs(errorM) < UnmeteredFitM || isStronger;
                fits &= activity.IsAtSetpoint && isExplained && !Pipeline.IsSuspect;
            }
            else if (fits && isSteady && Supply.ValueM == errorM && (model != Valve || activity.IsAtSetpoint))
            {
                // A residual that EvaluateMetered has replaced by 0 differs from the error, and is not learned.
                model.Learn(Now, errorM, SupplyModel.NoiseM + transientM);
            }

            if (model == Metered)
            {
                FollowAgeing(errorM, fits, dtS);
            }

            if (!fits || !isSteady || (IsMetered && Numeric.Abs(errorM) > ToleranceM))
            {
                return;
            }

            LastConsistent.CopyFrom(Now);
            if (activity.IsAtSetpoint && !_isValve && Unmetered.IsKnown)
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

            // The unmetered model follows along, ready for a loss of the meter.
            if (fits && Unmetered.IsKnown)
            {
                Unmetered.Shift(Now, (Now.DischargeM - Unmetered.DischargeM(Now)) * dtS / LoadFilterS);
            }
        }
    }
}
