using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Finds a stuck end reading. When it stays still although the discharge and the flow say that it should have
    /// moved, the end loop is opened and the discharge is eased back by a few metres. A valve that closes slowly, or a
    /// fire, can hold the reading still under the loop, but not against that.
    /// </summary>
    internal sealed class EndResponseTest
    {
        private const double LeastBandM = 0.1;
        private const double SuspiciousM = 2.5;
        private const double StepM = 3;
        private const double RampMS = 0.05;
        private const double RetryS = 900;

        private readonly StillnessWatch _watch = new();
        private readonly CrossCheck _check;
        private double _restingM = double.NaN;
        private double _suspiciousS;
        private double _waitS;
        private double _endM;
        private double _elapsedS;
        private double _provenS;

        public EndResponseTest(CrossCheck check) => _check = check;

        public StillnessWatch Watch => _watch;

        public bool IsActive { get; private set; }

        /// <summary>The reading has been still for some time in which it should have moved.</summary>
        public bool IsSuspicious => _suspiciousS > 0;

        /// <summary>The discharge setpoint while the test is active.</summary>
        public double DischargeM { get; private set; }

        /// <summary>The discharge pressure from which the test began.</summary>
        public double StartM { get; private set; }

        /// <summary>Returns true once the reading is proved stuck.</summary>
        /// <param name="mayTest">
        /// True while the end loop is in control, and the discharge reading is not in doubt.
        /// </param>
        public bool Step(Settings settings, bool mayTest, double dtS)
        {
            OperatingPoint now = _check.Now;
            _watch.Step(now.EndM, LeastBandM, dtS);
            _waitS -= dtS;
            double expectedM =
                now.DischargeM - (_check.MainModel.IsKnown && !double.IsNaN(_check.DropM) ? _check.DropM : 0);
            if (double.IsNaN(expectedM + now.EndM))
            {
                // A value that comes by MQTT may be missing for a moment.
                _elapsedS += dtS;
                IsActive &= _elapsedS < 4 * _check.ResponseS && !double.IsNaN(now.DischargeM);
                return false;
            }

            if (_watch.StillS == 0 || double.IsNaN(_restingM))
            {
                _restingM = expectedM;
                IsActive = false;
            }

            // A main that has drained reads the same at any discharge.
            IsActive &= mayTest;
            bool hasMoved = Numeric.Abs(expectedM - _restingM) >= SuspiciousM && now.EndM > _check.ToleranceM;
            _suspiciousS = hasMoved ? _suspiciousS + dtS : 0;
            if (IsActive)
            {
                return Continue(dtS);
            }

            if (mayTest && _waitS <= 0 && _suspiciousS >= _check.ResponseS)
            {
                Begin(settings, expectedM < _restingM);
            }

            return false;
        }

        private void Begin(Settings settings, bool hasFallen)
        {
            StartM = _check.Now.DischargeM;
            bool hasRoomAbove = StartM + StepM <= settings.Number(ParameterId.DischargeMaxM);
            bool hasRoomBelow = StartM - StepM >= settings.Number(ParameterId.DischargeMinM);
            _endM = hasRoomAbove && (hasFallen || !hasRoomBelow) ? StartM + StepM : StartM - StepM;
            DischargeM = StartM;
            _elapsedS = 0;
            _provenS = 0;
            IsActive = true;
        }

        private bool Continue(double dtS)
        {
            _elapsedS += dtS;
            DischargeM = Numeric.Slew(DischargeM, _endM, RampMS * dtS);
            _provenS += Numeric.Abs(_check.Now.DischargeM - StartM) > StepM / 2 ? dtS : 0;
            bool isStuck = _provenS >= _check.ResponseS;
            if (isStuck || _elapsedS >= 2 * _check.ResponseS)
            {
                IsActive = false;
                _waitS = isStuck ? 0 : RetryS;
                _restingM = double.NaN;
            }

            return isStuck;
        }
    }
}
