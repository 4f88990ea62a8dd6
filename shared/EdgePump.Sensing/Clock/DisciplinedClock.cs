namespace EdgePump.Sensing
{
    /// <summary>
    /// Turns the host's monotonic time into UTC, and says how wrong that can be.
    /// No message arrives before it is sent, so each request puts a ceiling on the offset (UTC less monotonic time) and
    /// each reply a floor, however unequal the two delays are. The clock keeps the tightest of each, runs midway
    /// between them, and states the distance to the farther one. For one thread; it allocates nothing.
    /// </summary>
    public sealed class DisciplinedClock
    {
        // What temperature may add to the crystal's measured rate.
        private const double Wander = 10e-6;
        private const long SmallestStepUs = 100_000;
        private const long LongestRoundTripUs = 10_000_000;
        private const int RepliesToBelieveAStep = 3;

        // The years 2020 and 2200.
        private const long EarliestUtcUs = 1_577_836_800_000_000;
        private const long LatestUtcUs = 7_258_118_400_000_000;

        private readonly OffsetCeilings _ceilings = new OffsetCeilings();
        private readonly OffsetCeilings _negatedFloors = new OffsetCeilings();
        private readonly DriftFit _drift;
        private long _anchorUs;
        private long _offsetUs;
        private int _dissenters;
        private long _dissentingOffsetUs;

        public DisciplinedClock() => _drift = new DriftFit(_ceilings, _negatedFloors);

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

            var aboveUs = RoomAboveUs(monotonicUs);
            var belowUs = RoomBelowUs(monotonicUs);
            var roomUs = aboveUs > belowUs ? aboveUs : belowUs;
            return ((roomUs < 0 ? -roomUs : roomUs) + 1) / 1000;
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

            var ceilingUs = serverReceivedUtcUs - sentUs;
            var floorUs = serverSentUtcUs - receivedUs;
            var contradictionUs = IsDisciplined ? ContradictionUs(sentUs, ceilingUs, receivedUs, floorUs) : 0;
            if (contradictionUs >= SmallestStepUs && !IsSeconded(ceilingUs, floorUs))
            {
                return false;
            }

            if (!IsDisciplined || contradictionUs > 0)
            {
                Forget();
            }

            IsDisciplined = true;
            _dissenters = 0;
            return Narrow(sentUs, ceilingUs, receivedUs, floorUs);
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

            Forget();
            IsDisciplined = false;
            var offsetUs = utcUs - monotonicUs;
            return Narrow(monotonicUs, offsetUs + uncertaintyUs, monotonicUs, offsetUs - uncertaintyUs);
        }

        private static bool IsDate(long utcUs) => utcUs >= EarliestUtcUs && utcUs <= LatestUtcUs;

        private bool IsPossible(long sentUs, long serverReceivedUtcUs, long serverSentUtcUs, long receivedUs) =>
            IsDate(serverReceivedUtcUs) && IsDate(serverSentUtcUs) && serverSentUtcUs >= serverReceivedUtcUs
            && sentUs <= receivedUs && sentUs >= receivedUs - LongestRoundTripUs
            && serverSentUtcUs - serverReceivedUtcUs <= receivedUs - sentUs
            && (!IsDisciplined || receivedUs >= _anchorUs);

        private long OffsetUs(long monotonicUs) => _offsetUs + (long)(_drift.Rate * (monotonicUs - _anchorUs));

        private double RoomAboveUs(long atUs) =>
            _ceilings.Lowest(atUs, OffsetUs(atUs), _drift.Slowest - Wander, _drift.Fastest + Wander);

        private double RoomBelowUs(long atUs) =>
            _negatedFloors.Lowest(atUs, -OffsetUs(atUs), -_drift.Fastest - Wander, -_drift.Slowest + Wander);

        // How far an exchange lies outside all that the earlier ones allow: the server's clock has been set, or it
        // lies.
        private double ContradictionUs(long sentUs, long ceilingUs, long receivedUs, long floorUs)
        {
            var tooLowUs = OffsetUs(sentUs) - ceilingUs - RoomBelowUs(sentUs);
            var tooHighUs = floorUs - OffsetUs(receivedUs) - RoomAboveUs(receivedUs);
            return tooLowUs > tooHighUs ? tooLowUs : tooHighUs;
        }

        // One wild reply must not move the clock; several in a row that agree with each other do.
        private bool IsSeconded(long ceilingUs, long floorUs)
        {
            var agrees =
                _dissentingOffsetUs <= ceilingUs + SmallestStepUs && _dissentingOffsetUs >= floorUs - SmallestStepUs;
            _dissenters = agrees ? _dissenters + 1 : 1;
            _dissentingOffsetUs = (ceilingUs + floorUs) / 2;
            return _dissenters >= RepliesToBelieveAStep;
        }

        private void Forget()
        {
            _ceilings.Clear();
            _negatedFloors.Clear();
            _drift.Doubt();
        }

        private bool Narrow(long ceilingAtUs, long ceilingUs, long floorAtUs, long floorUs)
        {
            var beforeUs = OffsetUs(floorAtUs);
            _negatedFloors.Add(floorAtUs, -floorUs, -_drift.Rate);
            if (_ceilings.Add(ceilingAtUs, ceilingUs, _drift.Rate))
            {
                _drift.Update(floorAtUs, floorUs);
            }

            // Allowing for wander here makes an old bound count for less than a fresh one.
            var aboveUs = _ceilings.Lowest(floorAtUs, floorUs, _drift.Rate - Wander, _drift.Rate + Wander);
            var belowUs = _negatedFloors.Lowest(floorAtUs, -floorUs, -_drift.Rate - Wander, -_drift.Rate + Wander);
            _anchorUs = floorAtUs;
            _offsetUs = floorUs + (long)((aboveUs - belowUs) / 2);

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
