using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>A model of a pressure-reducing valve whose pilot the station sets.</summary>
    /// <remarks>
    /// With u the output in percent, the valve holds
    /// <code>
    /// D = valve.pilot_min_m + (valve.pilot_max_m - valve.pilot_min_m) u / 100 + offset
    /// </code>
    /// at any flow, unless it is wide open or shut. The offset is the pilot's calibration error and its mean droop. It
    /// starts anew at each boot.
    /// </remarks>
    internal sealed class PilotModel : SupplyModel
    {
        // The offset is found within the first minutes at the setpoint. After that it moves so slowly, and only for
        // such small errors, that a loop which chases a stuck reading leaves a residual.
        private const double FirstFitS = 120;
        private const double FirstFilterS = 20;
        private const double FilterS = 3600;
        private const double LargestErrorM = 2;

        private double _lowStopM;
        private double _mPerPct = 1;
        private double _trimM;
        private double _offsetM;
        private double _fittedS;

        public override bool IsKnown => true;

        public void Configure(Settings settings)
        {
            double lowStopM = settings.Number(ParameterId.ValvePilotMinM);
            double mPerPct = Numeric.Max(settings.Number(ParameterId.ValvePilotMaxM) - lowStopM, 0.01) / 100;
            if (lowStopM != _lowStopM || mPerPct != _mPerPct)
            {
                Forget();
            }

            _lowStopM = lowStopM;
            _mPerPct = mPerPct;
            _trimM = settings.Number(ParameterId.ValvePilotTrimM);
        }

        public void Forget()
        {
            _offsetM = 0;
            _fittedS = 0;
        }

        /// <summary>The output at which the pilot's own scale shows this pressure.</summary>
        public double NominalPct(double pressureM) => (pressureM - _lowStopM) / _mPerPct;

        /// <summary>The output that is expected to give this pressure.</summary>
        public double ExpectedPct(double pressureM) => NominalPct(pressureM - _offsetM);

        /// <summary>Learns the offset from a point at which the valve holds its setpoint.</summary>
        public void Fit(OperatingPoint point, double dtS)
        {
            double errorM = point.DischargeM - DischargeM(point);
            bool isFirstFit = _fittedS < FirstFitS;
            if (isFirstFit || Numeric.Abs(errorM) < LargestErrorM)
            {
                double filterS = isFirstFit ? FirstFilterS : FilterS;
                _offsetM = Numeric.Clamp(_offsetM + (errorM * dtS / filterS), -_trimM, _trimM);
                _fittedS += dtS;
            }
        }

        public override double DischargeM(OperatingPoint point) => _lowStopM + (_mPerPct * point.OutputPct) + _offsetM;

        public override double OutputPct(OperatingPoint point, double dischargeM) => ExpectedPct(dischargeM);

        public override double GainMPerPct(OperatingPoint point) => _mPerPct;

        public override double StdDevM(OperatingPoint point) => NoiseM;

        // The model is commissioned, demand does not move it, and it learns through Fit even while the checks are off.
        public override void Start(OperatingPoint point)
        {
        }

        public override void Learn(OperatingPoint point, double residualM, double noiseM)
        {
        }

        public override void Shift(OperatingPoint point, double byM)
        {
        }
    }
}
