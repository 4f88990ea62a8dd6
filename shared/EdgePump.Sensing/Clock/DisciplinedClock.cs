namespace EdgePump.Sensing
{
    /// <summary>
    /// Turns the host's monotonic time into UTC, with a bound on the error. It is for one thread, and allocates
    /// nothing.
    /// </summary>
    /// <remarks>
    /// The method is two-way time transfer, as in NTP, but with hard bounds. A request leaves at local time t1 and
    /// arrives at UTC t2; its reply leaves at UTC t3 and arrives at local time t4. No message arrives before it is
    /// sent, so however unequal the two delays are, the offset (UTC less monotonic time) obeys:
    /// <code>
    /// t3 - t4  at most  offset  at most  t2 - t1
    /// </code>
    /// Each bound is carried forward at the crystal's drift rate, from <see cref="DriftFit"/>, and loosens with age by
    /// the uncertainty of that rate. The clock runs midway between the tightest upper and lower bounds, and its
    /// uncertainty is the distance to the farther one. An exchange that contradicts the bounds restarts them; if it
    /// does so by 0.1 s or more, only once three in a row agree.
    /// </remarks>
    public sealed class DisciplinedClock
    {
        // What a change of temperature may add to the crystal's measured rate: 10 ppm.
        private const double RateWander = 10e-6;

        private const long SmallestStepUs = 100_000;
        private const long LongestRoundTripUs = 10_000_000;
        private const int RepliesToConfirmAStep = 3;

        // The years 2020 and 2200.
        private const long EarliestUtcUs = 1_577_836_800_000_000;
        private const long LatestUtcUs = 7_258_118_400_000_000;

        private readonly OffsetUpperBounds _upperBounds = new OffsetUpperBounds();
        private readonly OffsetUpperBounds _negatedLowerBounds = new OffsetUpperBounds();
        private readonly DriftFit _drift;

        // The estimated offset, and the monotonic time at which it holds.
        private long _anchorUs;
        private long _offsetUs;

        private int _outliersInARow;
        private long _outlierOffsetUs;

        public DisciplinedClock() => _drift = new DriftFit(_upperBounds, _negatedLowerBounds);

        /// <summary>Whether any source has given the time. Until then <see cref="UtcUs"/> means nothing.</summary>
        public bool IsValid { get; private set; }

        /// <summary>
        /// Whether the time comes from two-way exchanges, however long ago, and not from a coarse source.
        /// </summary>
        public bool IsDisciplined { get; private set; }

        /// <summary>By how much UTC last stepped; positive is forward.</summary>
        public long LastStepUs { get; private set; }

        /// <summary>How fast the crystal runs; positive when it gains on UTC.</summary>
        public double DriftPpm => -_drift.Rate * 1e6;

        public long UtcUs(long monotonicUs) => monotonicUs + OffsetUs(monotonicUs);

        /// <summary>
        /// A bound on the error of <see cref="UtcUs"/>, at any instant. It grows with the distance from the exchanges.
        /// </summary>
        public double UncertaintyMs(long monotonicUs)
        {
            if (!IsValid)
            {
                return double.MaxValue;
            }

            var aboveUs = ErrorAboveUs(monotonicUs);
            var belowUs = ErrorBelowUs(monotonicUs);
            var errorUs = aboveUs > belowUs ? aboveUs : belowUs;
            return ((errorUs < 0 ? -errorUs : errorUs) + 1) / 1000;
        }

        /// <summary>
        /// Takes one request and its reply; impossible ones are ignored. Returns true if UTC stepped by 0.1 s or more.
        /// Learning the time for the first time is not a step.
        /// </summary>
        public bool AddExchange(long sentUs, long serverReceivedUtcUs, long serverSentUtcUs, long receivedUs)
        {
            if (!IsPossible(sentUs, serverReceivedUtcUs, serverSentUtcUs, receivedUs))
            {
                return false;
            }

            var upperUs = serverReceivedUtcUs - sentUs;
            var lowerUs = serverSentUtcUs - receivedUs;
            var contradictionUs = IsDisciplined ? ContradictionUs(sentUs, upperUs, receivedUs, lowerUs) : 0;
            if (contradictionUs >= SmallestStepUs && !IsStepConfirmed(upperUs, lowerUs))
            {
                return false;
            }

            if (!IsDisciplined || contradictionUs > 0)
            {
                ClearBounds();
            }

            IsDisciplined = true;
            _outliersInARow = 0;
            return AddBounds(sentUs, upperUs, receivedUs, lowerUs);
        }

        /// <summary>
        /// Takes the time from a battery clock or the like, unless something better is known. Returns true if UTC
        /// stepped.
        /// </summary>
        public bool SetCoarse(long monotonicUs, long utcUs, long uncertaintyUs)
        {
            if (!IsDate(utcUs) || uncertaintyUs < 0 || uncertaintyUs > EarliestUtcUs
                || UncertaintyMs(monotonicUs) * 1000 <= uncertaintyUs)
            {
                return false;
            }

            ClearBounds();
            IsDisciplined = false;
            var offsetUs = utcUs - monotonicUs;
            return AddBounds(monotonicUs, offsetUs + uncertaintyUs, monotonicUs, offsetUs - uncertaintyUs);
        }

        private static bool IsDate(long utcUs) => utcUs >= EarliestUtcUs && utcUs <= LatestUtcUs;

        private bool IsPossible(long sentUs, long serverReceivedUtcUs, long serverSentUtcUs, long receivedUs) =>
            IsDate(serverReceivedUtcUs) && IsDate(serverSentUtcUs) && serverSentUtcUs >= serverReceivedUtcUs
            && sentUs <= receivedUs && sentUs >= receivedUs - LongestRoundTripUs
            && serverSentUtcUs - serverReceivedUtcUs <= receivedUs - sentUs
            && (!IsDisciplined || receivedUs >= _anchorUs);

        private long OffsetUs(long monotonicUs) => _offsetUs + (long)(_drift.Rate * (monotonicUs - _anchorUs));

        private double ErrorAboveUs(long atUs) =>
            _upperBounds.Lowest(atUs, OffsetUs(atUs), _drift.Slowest - RateWander, _drift.Fastest + RateWander);

        private double ErrorBelowUs(long atUs) =>
            _negatedLowerBounds.Lowest(
                atUs, -OffsetUs(atUs), -_drift.Fastest - RateWander, -_drift.Slowest + RateWander);

        // How far an exchange lies outside all that the earlier ones allow. Above 0, the server's clock has been set or
        // is wrong.
        private double ContradictionUs(long sentUs, long upperUs, long receivedUs, long lowerUs)
        {
            var tooLowUs = OffsetUs(sentUs) - upperUs - ErrorBelowUs(sentUs);
            var tooHighUs = lowerUs - OffsetUs(receivedUs) - ErrorAboveUs(receivedUs);
            return tooLowUs > tooHighUs ? tooLowUs : tooHighUs;
        }

        // One outlier must not move the clock. Several in a row that agree with each other do.
        private bool IsStepConfirmed(long upperUs, long lowerUs)
        {
            var agrees =
                _outlierOffsetUs <= upperUs + SmallestStepUs && _outlierOffsetUs >= lowerUs - SmallestStepUs;
            _outliersInARow = agrees ? _outliersInARow + 1 : 1;
            _outlierOffsetUs = (upperUs + lowerUs) / 2;
            return _outliersInARow >= RepliesToConfirmAStep;
        }

        private void ClearBounds()
        {
            _upperBounds.Clear();
            _negatedLowerBounds.Clear();
            _drift.ResetRange();
        }

        private bool AddBounds(long upperAtUs, long upperUs, long lowerAtUs, long lowerUs)
        {
            var beforeUs = OffsetUs(lowerAtUs);
            _negatedLowerBounds.Add(lowerAtUs, -lowerUs, -_drift.Rate);
            if (_upperBounds.Add(upperAtUs, upperUs, _drift.Rate))
            {
                _drift.Update(lowerAtUs, lowerUs);
            }

            // Allowing for wander here makes an old bound count for less than a fresh one.
            var aboveUs = _upperBounds.Lowest(lowerAtUs, lowerUs, _drift.Rate - RateWander, _drift.Rate + RateWander);
            var belowUs = _negatedLowerBounds.Lowest(
                lowerAtUs, -lowerUs, -_drift.Rate - RateWander, -_drift.Rate + RateWander);
            _anchorUs = lowerAtUs;
            _offsetUs = lowerUs + (long)((aboveUs - belowUs) / 2);

            var stepUs = _offsetUs - beforeUs;
            var stepped = IsValid && (stepUs >= SmallestStepUs || stepUs <= -SmallestStepUs);
            IsValid = true;
            if (stepped)
            {
                LastStepUs = stepUs;
            }

            return stepped;
        }
    }
}
