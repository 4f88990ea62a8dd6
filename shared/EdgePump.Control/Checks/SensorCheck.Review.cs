using EdgePump.Protocol;

namespace EdgePump.Control
{
    // When a rejected sensor is taken back.
    internal sealed partial class SensorCheck
    {
        private const double PressureMoveM = 0.3;
        private const double SuctionMoveM = 0.5;
        private const double FlowMoveShare = 0.01;

        private double CloseM => Cross.ToleranceM / 2;

        private bool IsModelled => Situation.IsSettled && Cross.Model.IsKnown;

        private void ReviewRejections(double dtS)
        {
            if (Rejections.Mask == 0)
            {
                return;
            }

            ReviewPressures(dtS);
            bool canJudge = IsModelled && !double.IsNaN(Cross.Now.DischargeM);
            if (Rejections.Contains(Signal.Flow))
            {
                double flowM3h = _readings.FlowM3h;
                bool agrees = canJudge && !double.IsNaN(flowM3h) && ErrorWithM(flowM3h, Cross.Now.SuctionM) < CloseM;
                Rejections.Review(
                    Signal.Flow, flowM3h, FlowMoveShare * _settings.Number(ParameterId.FlowRangeM3h), agrees, dtS);
            }

            if (Rejections.Contains(Signal.Suction))
            {
                ReviewSuction(canJudge, dtS);
            }
        }

        private void ReviewPressures(double dtS)
        {
            OperatingPoint now = Cross.Now;
            bool hasDischarge = !double.IsNaN(now.DischargeM);
            bool hasEnd = !double.IsNaN(now.EndM);
            double dischargeM =
                !hasDischarge && IsModelled && CanFollowDemand ? Cross.Model.DischargeM(now) : now.DischargeM;
            double endM = !hasEnd && Cross.MainModel.IsKnown ? _used.DischargeM - Cross.DropM : now.EndM;

            // Without a meter the estimates are rough, and only a stuck sensor can have been rejected.
            double roughM = Cross.IsMetered && Cross.Model != Cross.Valve ? CloseM : 4 * CloseM;
            ReviewPressure(Signal.Discharge, _readings.DischargeM, dischargeM, hasDischarge ? CloseM / 2 : roughM, dtS);
            ReviewPressure(
                Signal.End, _readings.EndM, endM, hasEnd ? CloseM / 2 : roughM + Cross.MainModel.DeviationM, dtS);
            ReviewPressure(Signal.Backup, _readings.BackupM, BacksUpEnd ? endM : dischargeM, CloseM / 2, dtS);
        }

        private void ReviewPressure(Signal signal, double readingM, double expectedM, double withinM, double dtS)
        {
            if (Rejections.Contains(signal))
            {
                bool isSupplied = Situation.IsSettled && !double.IsNaN(readingM);
                bool agrees = isSupplied && (double.IsNaN(expectedM)
                    ? readingM < _settings.Number(ParameterId.DischargeMaxM) || signal == Signal.End
                    : Numeric.Abs(readingM - expectedM) < withinM);
                Rejections.Review(signal, readingM, PressureMoveM, agrees, dtS);
            }
        }

        private void ReviewSuction(bool canJudge, double dtS)
        {
            OperatingPoint now = Cross.Now;
            double suctionM = _readings.SuctionM;
            bool agrees = canJudge && !double.IsNaN(suctionM) && ErrorWithM(now.FlowM3h, suctionM) < CloseM / 2;

            // A low reading that fits far better than the value in its place was true after all, and need not move.
            bool isLow = agrees && suctionM < _settings.Number(ParameterId.TripSuctionM);
            agrees &=
                !isLow
                || (Cross.IsMetered && ErrorWithM(now.FlowM3h, suctionM) < ErrorWithM(now.FlowM3h, now.SuctionM) / 3);
            Rejections.Review(Signal.Suction, suctionM, isLow ? -1 : SuctionMoveM, agrees, dtS);
        }

        private double ErrorWithM(double flowM3h, double suctionM) =>
            Numeric.Abs(Cross.SupplyResidualWith(flowM3h, suctionM));
    }
}
