using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Keeps the discharge and end pressures within a step test's max_deviation_m.</summary>
    /// <remarks>
    /// A pressure wave that has left the station cannot be called back during the dead time, so the far end is
    /// protected by limiting the discharge. Before the test, a step is refused if its predicted move is too large:
    /// <code>
    /// a step of the setpoint   move = step span / 100
    /// a step of the speed      move = shut-off head (n2^2 - n1^2)     (affinity law, relative speeds)
    /// </code>
    /// During the test, each pressure is projected ahead at its present rate for the station's reaction time, and the
    /// test is aborted if that passes the limit.
    /// </remarks>
    internal sealed class StepTestLimits
    {
        // Shares of the limit: the largest move that is accepted, and the move of the step that a refusal suggests. The
        // rest is for noise, overshoot and a wrong pump curve.
        private const double AcceptedShare = 0.9;
        private const double OfferedShare = 0.7;

        // A drive quicker than drive.lag_s shows a high rate that does not last, so the rate counts only so far.
        private const double ProjectedShare = 0.25;

        // Without a pump curve: the head at no flow over the head now, at the same speed.
        private const double UsualShutoffRatio = 1.2;

        // The filter on the rate, a step of the controller, and the way to the drive or the valve.
        private const double ReactionS = 1;

        private const double SmallestStepPct = 1;

        private readonly Excursion _discharge = new();
        private readonly Excursion _end = new();
        private readonly PressureLoops _pressure;
        private readonly ProcessValues _values;
        private double _limitM;
        private double _capM;
        private double _aheadS;
        private double _maxProjectedM;
        private bool _rises;
        private bool _isEndComingUp;

        public StepTestLimits(PressureLoops pressure, ProcessValues values)
        {
            _pressure = pressure;
            _values = values;
        }

        /// <summary>NaN when the test began without an end pressure.</summary>
        public double RestingEndM => _end.RestingM;

        /// <summary>The furthest that the discharge has moved in the direction of the step, with its sign.</summary>
        public double ReachedM { get; private set; }

        public bool HasLostASensor =>
            double.IsNaN(_values.DischargeM) || (double.IsNaN(_values.EndM) && !double.IsNaN(RestingEndM));

        /// <summary>Returns why the step is too large, or null.</summary>
        /// <param name="restingPct">What is stepped: the discharge setpoint in percent of span, or the output.</param>
        public string? Begin(StepTestRequest request, Settings settings, bool movesSetpoint, double restingPct)
        {
            _discharge.Begin(_values.DischargeM);
            _end.Begin(_values.EndM);
            ReachedM = 0;
            _rises = request.StepPct > 0;
            _limitM = request.MaxDeviationM;
            double shortfallM = _pressure.EndSetpointM - _values.EndM;
            _isEndComingUp = !request.WatchesEnd && settings.HoldsEnd
                && !double.IsNaN(shortfallM) && shortfallM > _limitM / 2;

            // Under the discharge loop a setpoint at the cap is allowed, and noise carries the reading past it.
            _capM = settings.Number(ParameterId.DischargeMaxM) + (movesSetpoint ? 1 : 0);

            double averageS = Numeric.Min(
                settings.Number(ParameterId.ControlAverageSamples) * settings.Number(ParameterId.SamplePeriodS),
                settings.Number(ParameterId.DischargePeriodS));
            _aheadS = ReactionS + averageS + (settings.VariesSpeed ? settings.Number(ParameterId.DriveLagS) : 0);
            _maxProjectedM = settings.VariesSpeed ? ProjectedShare * _limitM : _limitM;

            double moveM = movesSetpoint
                ? request.StepPct * settings.Number(ParameterId.ControlSpanM) / 100
                : MoveBySpeedM(settings, restingPct, request.StepPct);
            if (double.IsNaN(moveM))
            {
                return null;
            }

            return Numeric.Abs(moveM) > AcceptedShare * _limitM
                ? TooLargeReason(request.StepPct, Numeric.Abs(moveM))
                : EndLimitReason(settings, RestingEndM + moveM);
        }

        /// <summary>Returns why the step must be taken back now, or null. No sensor may have been lost.</summary>
        public string? Step(Settings settings, double dtS)
        {
            _discharge.Step(_values.DischargeM, dtS);
            _end.Step(_values.EndM, dtS);
            if (_isEndComingUp && _end.MovedM > 0 && _values.EndM < _pressure.EndSetpointM)
            {
                // After a fill the far end is still on its way up to its setpoint, and that is not the step's doing.
                _end.Begin(_values.EndM);
            }

            ReachedM = _rises ? Numeric.Max(ReachedM, _discharge.MovedM) : Numeric.Min(ReachedM, _discharge.MovedM);
            if (_values.DischargeM > _capM)
            {
                return "the discharge passed discharge.max_m";
            }

            if (_discharge.ProjectedM(_aheadS, _maxProjectedM) > _limitM)
            {
                return "the discharge was moving by more than max_deviation_m";
            }

            if (_end.ProjectedM(_aheadS, _maxProjectedM) > _limitM)
            {
                return "the end pressure was moving by more than max_deviation_m";
            }

            if (!IsPastEndLimit(settings, RestingEndM + ReachedM))
            {
                return null;
            }

            return _rises ? "the end pressure would pass end.max_m" : "the end pressure would pass end.min_m";
        }

        private static string Tenths(double value) => NumberText.Format((long)((value * 10) + 0.5) / 10.0);

        /// <summary>NaN for a valve, whose effect the station cannot know beforehand.</summary>
        private double MoveBySpeedM(Settings settings, double speedPct, double stepPct)
        {
            if (!settings.VariesSpeed || speedPct < 1)
            {
                return double.NaN;
            }

            double speed = speedPct / 100;
            double stepped = (speedPct + stepPct) / 100;
            double suctionM = _values.SuctionM;
            if (double.IsNaN(suctionM))
            {
                suctionM = settings.Number(ParameterId.PumpSuctionM);
            }

            double headAtFullSpeedM = (_values.DischargeM - suctionM) / (speed * speed);
            if (double.IsNaN(headAtFullSpeedM) || headAtFullSpeedM <= 0)
            {
                return double.NaN;
            }

            double shutoffM = settings.Flag(ParameterId.PumpShutoffHeadM)
                ? Numeric.Max(settings.Number(ParameterId.PumpShutoffHeadM), headAtFullSpeedM)
                : UsualShutoffRatio * headAtFullSpeedM;

            // Affinity law at a constant flow: dH = H0 (n2^2 - n1^2).
            return shutoffM * ((stepped * stepped) - (speed * speed));
        }

        private string TooLargeReason(double stepPct, double moveM)
        {
            double offeredPct = (long)(10 * stepPct * OfferedShare * _limitM / moveM) / 10.0;
            string advice = "use step_pct " + NumberText.Format(offeredPct);
            if (Numeric.Abs(offeredPct) < SmallestStepPct)
            {
                double neededM = moveM * SmallestStepPct / Numeric.Abs(stepPct) / OfferedShare;
                advice = "even a step of 1 % needs max_deviation_m " + Tenths(neededM);
            }

            return "a step of " + NumberText.Format(stepPct) + " % would move the pressure by about " + Tenths(moveM)
                + " m, and max_deviation_m is " + NumberText.Format(_limitM) + ": " + advice;
        }

        private string? EndLimitReason(Settings settings, double endM)
        {
            if (!IsPastEndLimit(settings, endM))
            {
                return null;
            }

            string limit = _rises
                ? "end.max_m, " + NumberText.Format(settings.Number(ParameterId.EndMaxM))
                : "end.min_m, " + NumberText.Format(settings.Number(ParameterId.EndMinM));
            return "the step would take the end pressure to about " + Tenths(endM) + " m, past " + limit
                + ": make it smaller, or turn its sign";
        }

        // Only the limit that the step moves towards counts.
        private bool IsPastEndLimit(Settings settings, double endM)
        {
            if (double.IsNaN(endM))
            {
                return false;
            }

            return _rises
                ? settings.Flag(ParameterId.EndMaxM) && endM > settings.Number(ParameterId.EndMaxM)
                : endM < settings.Number(ParameterId.EndMinM);
        }
    }
}
