using static EdgePump.Bursts.Events.ArrivalGrouping;

namespace EdgePump.Bursts.Events;

/// <summary>A cause of pressure drops that is not a burst, with a sentence that tells the user so.</summary>
/// <param name="Source">For a station's action, the sensor at that station.</param>
internal sealed record NonBurstCause(PressureEventKind Kind, string Explanation, string? Source = null)
{
    /// <summary>Set for an echo so strong that it could be a second burst. Only its waveforms can tell.</summary>
    public bool MayBeSecondBurst { get; init; }
}

/// <summary>
/// Recognises the causes of a group of pressure drops that show without locating it. In order of precedence they are a
/// failing sensor, a station's own action such as a pump stop, its loss of power, echoes of an earlier event, and the
/// fall that ends a rise.
/// </summary>
/// <remarks>
/// Drops that come t seconds after an event are its echoes if they are smaller than this share of its largest drop:
/// <code>
/// 0.4 exp(-t / 30 s)                              if their times point to one place
/// the larger of that and 5 exp(-t / 10 s)         if they do not
/// </code>
/// The second limit allows for waves that meet in dead ends, where for some seconds they can exceed the first drop.
/// </remarks>
internal sealed class NonBurstClassifier(TravelTimeTable travelTimes, SensorAvailability availability)
{
    /// <summary>How long after an event or an action a drop may still be due to it.</summary>
    public const double AftermathS = 90;

    // An action is reported once it is complete, so its drop may come this long before the report.
    private const double SlowActionLeadS = 2.5;
    private const double FastActionLeadS = 0.5;

    // After a start or a stop, the controller's swings cause drops anywhere, but none larger than this.
    private const double MaxControlSwingM = 2;

    // A drive's ramp outlasts the detector's window, so its reported drop is only the start of its wave. That wave
    // may come back this many times as large, but a drop above the second limit is not from a ramp.
    private const double RampEchoShare = 2;
    private const double MaxRampEchoM = 4;

    // A station's power fails within a message of its last one, and its pumps then take a moment to slow down.
    private const double OutageLagS = 3;
    private const double MinShareOfBestFit = 0.65;

    // The pressure overshoots when it falls back from a rise, most of all behind a regulating valve.
    private const double FallPerRise = 1.5;

    // Such a fall is slow, and its echoes are nearly as large as it is for this long.
    private const double FallEchoesS = 60;

    private const double EchoShare = 0.4;
    private const double EchoDecayS = 30;
    private const double FocusedEchoShare = 5;
    private const double FocusedEchoDecayS = 10;

    // Fewer arrivals after an event are always taken as its echoes.
    private const int MinArrivalsForNewEvent = 3;

    // Any three times fit some place, so it takes four to show that they have a common source.
    private const int MinArrivalsToProveSource = 4;
    private const int MaxOutliersAtSource = 2;

    public static bool IsWidelyFeltAction(PressureEvent earlier) =>
        earlier is { Kind: PressureEventKind.StationAction, Arrivals.Count: >= MinArrivalsForNewEvent };

    /// <summary>Returns null if none of these causes explains the arrivals.</summary>
    public NonBurstCause? FindCause(
        IReadOnlyList<Arrival> arrivals, IEnumerable<StationAction> actions, IEnumerable<PressureEvent> earlierEvents)
    {
        if (arrivals.All(availability.CoincidesWithFault))
        {
            string explanation = $"Sensor {arrivals[0].Sensor} failed at that moment.";
            return new NonBurstCause(PressureEventKind.SensorFault, explanation);
        }

        if (actions.LastOrDefault(each => Explains(each, arrivals)) is { } action)
        {
            string explanation = $"It follows a {action.Kind.Replace('_', ' ')} at {action.Sensor}.";
            return new NonBurstCause(PressureEventKind.StationAction, explanation, action.Sensor);
        }

        if (actions.LastOrDefault(each => IsPowerCut(each, arrivals)) is { } silence)
        {
            string explanation =
                $"It spreads from {silence.Sensor}, whose station fell silent just then. Its power may have failed.";
            return new NonBurstCause(PressureEventKind.StationAction, explanation, silence.Sensor);
        }

        PressureEvent? echoed = earlierEvents.LastOrDefault(earlier => AreEchoesOf(earlier, arrivals));
        NonBurstCause? echo = echoed is null ? null : DescribeEcho(echoed, arrivals);
        if (echo is not { MayBeSecondBurst: false } && TakeBackRise(arrivals))
        {
            const string Explanation = "The pressure only falls back from a rise, as when a leak or a valve has shut.";
            return new NonBurstCause(PressureEventKind.Echo, Explanation);
        }

        return echo;
    }

    // While an outflow is being shut, the slowing water holds the pressure up. When it is shut that lift ends, which
    // looks like a burst at the same place. But a burst takes the pressure well below where it has lately been.
    private static bool TakeBackRise(IReadOnlyList<Arrival> arrivals)
    {
        static bool IsWithinRise(Arrival arrival) => arrival.DropM <= FallPerRise * arrival.RiseBeforeM;
        return IsWithinRise(arrivals.MaxBy(arrival => arrival.DropM)!)
            && 2 * arrivals.Count(IsWithinRise) >= arrivals.Count;
    }

    private static bool AreEchoesOfRamp(PressureEvent earlier, IReadOnlyList<Arrival> arrivals) =>
        IsWidelyFeltAction(earlier)
        && LargestDropM(arrivals) <= Math.Min(RampEchoShare * LargestDropM(earlier.Arrivals), MaxRampEchoM);

    // It counts as an echo, yet it sends waves of its own.
    private static bool IsFallAfterRise(PressureEvent earlier) =>
        earlier is { Kind: PressureEventKind.Echo, Arrivals.Count: >= MinArrivalsForNewEvent }
        && TakeBackRise(earlier.Arrivals);

    private static NonBurstCause DescribeEcho(PressureEvent earlier, IReadOnlyList<Arrival> arrivals)
    {
        double share = LargestDropM(arrivals) / LargestDropM(earlier.Arrivals);
        string explanation = $"The pipes still ring from the event {arrivals[0].TimeS - earlier.TimeS:0} s before.";
        if (share > 1)
        {
            explanation += " This drop is the larger, so it may be a second burst.";
        }

        bool mayBeSecondBurst = arrivals.Count > 1 && share >= EchoShare;
        return new NonBurstCause(PressureEventKind.Echo, explanation) { MayBeSecondBurst = mayBeSecondBurst };
    }

    private bool Explains(StationAction action, IReadOnlyList<Arrival> arrivals)
    {
        Arrival first = arrivals[0];
        double sinceS = first.TimeS - action.TimeS;
        bool isInTime = sinceS >= -SlowActionLeadS - first.ClockUncertaintyS && sinceS <= AftermathS;
        if (!isInTime || action.Kind == PumpOutages.Kind)
        {
            return false;
        }

        // A drop of unknown size is NaN, and so is neither small nor large.
        double dropM = LargestDropM(arrivals);
        bool isSmall = dropM <= MaxControlSwingM;
        bool isLarge = dropM > MaxControlSwingM;
        if (!travelTimes.PlaceOfSensor.TryGetValue(action.Sensor, out int place))
        {
            return sinceS >= 0 && !isLarge;
        }

        bool beginsAtStation = first.Sensor == action.Sensor;
        bool isBarelyLate = sinceS >= -FastActionLeadS - first.ClockUncertaintyS;
        if (sinceS < 0 && !(action.IsPlanned && isBarelyLate))
        {
            // An action after the drop may be the controller's answer to a burst. It is the cause only if it was
            // reported late, which a pump start is not. Only a slow action is very late, and that makes a small drop.
            bool wasReportedLate = action.Kind is not "pump_start" && (isBarelyLate || isSmall);
            return beginsAtStation && wasReportedLate && SpreadsFrom(place, arrivals);
        }

        return isSmall
            || (beginsAtStation && sinceS <= MaxLatenessS && SpreadsFrom(place, arrivals))
            || travelTimes.InletsOfSensor[action.Sensor].Any(inlet => Left(inlet, action, MaxLatenessS, arrivals));
    }

    // A station that had only lost its link reports its own drop in the end, and the event is then judged again.
    // A later drop there shows nothing, as the power may be back by then.
    private bool IsPowerCut(StationAction action, IReadOnlyList<Arrival> arrivals)
    {
        if (action.Kind != PumpOutages.Kind || !travelTimes.PlaceOfSensor.TryGetValue(action.Sensor, out int place))
        {
            return false;
        }

        List<Arrival> others = [.. arrivals.Where(arrival => arrival.Sensor != action.Sensor)];
        bool hadPower = arrivals.Except(others).Any(own => own.TimeS - action.TimeS < PumpOutages.SilentAfterS);
        return !hadPower && others.Count > 0 && Left(place, action, OutageLagS, others);
    }

    // Whether the arrivals fit a wave that left a place at an action, or up to so much later.
    private bool Left(int place, StationAction action, double lagS, IReadOnlyList<Arrival> arrivals)
    {
        Arrival first = arrivals[0];
        double travelS = travelTimes.TimesBySensorS[first.Sensor][place];
        double toleranceS = FastActionLeadS + first.ClockUncertaintyS + (travelTimes.CommonSpread * travelS);
        double leftAfterS = first.TimeS - travelS - action.TimeS;
        return double.IsFinite(travelS)
            && leftAfterS >= -toleranceS
            && leftAfterS <= lagS + toleranceS
            && SpreadsFrom(place, arrivals)
            && !FitFarBetterElsewhere(place, arrivals);
    }

    // No sensor at the place vouches for it, so a burst some streets away must not pass for a wave from there.
    private bool FitFarBetterElsewhere(int place, IReadOnlyList<Arrival> arrivals)
    {
        int bestCount = new ArrivalGrouping(travelTimes).LargestConsistentSet(arrivals).Count - 1;
        return FittingCount(place, arrivals) < MinShareOfBestFit * bestCount;
    }

    // Whether, at some wave speed, at least half of the later arrivals fit a wave from that place.
    private bool SpreadsFrom(int place, IReadOnlyList<Arrival> arrivals) =>
        2 * FittingCount(place, arrivals) >= arrivals.Count - 1;

    private int FittingCount(int place, IReadOnlyList<Arrival> arrivals)
    {
        ArrivalDelay[] delays = [.. arrivals.Skip(1).Select(later => travelTimes.DelayOf(arrivals[0], later))];
        return travelTimes.TimeFactors().Max(factor => delays.Count(delay => delay.Misfit(place, factor) <= 1));
    }

    private bool AreEchoesOf(PressureEvent earlier, IReadOnlyList<Arrival> arrivals)
    {
        double sinceS = arrivals[0].TimeS - earlier.TimeS;
        double earlierM = LargestDropM(earlier.Arrivals);
        if (IsFallAfterRise(earlier))
        {
            return sinceS <= FallEchoesS && LargestDropM(arrivals) < earlierM;
        }

        bool sentWaves =
            earlier.Kind is PressureEventKind.Burst or PressureEventKind.KnownDraw or PressureEventKind.StationAction;
        if (sinceS > AftermathS || !sentWaves)
        {
            return false;
        }

        if (arrivals.Count < MinArrivalsForNewEvent || AreEchoesOfRamp(earlier, arrivals))
        {
            return true;
        }

        double share = EchoShare * Math.Exp(-sinceS / EchoDecayS);
        if (FromOnePlace(arrivals) is { } fitting)
        {
            // A large drop that does not fit that place is no sign of a burst there.
            return LargestDropM(fitting) < share * earlierM;
        }

        share = Math.Max(share, FocusedEchoShare * Math.Exp(-sinceS / FocusedEchoDecayS));
        return LargestDropM(arrivals) < share * earlierM;
    }

    // The arrivals whose times point to one place, or null if too few of them do.
    private List<Arrival>? FromOnePlace(IReadOnlyList<Arrival> arrivals)
    {
        List<Arrival> consistent = new ArrivalGrouping(travelTimes).LargestConsistentSet(arrivals);
        int sensorCount = travelTimes.TimesBySensorS.Count;
        bool areEnough = consistent.Count >= Math.Min(MinArrivalsToProveSource, sensorCount)
            && consistent.Count >= arrivals.Count - MaxOutliersAtSource;
        return areEnough ? consistent : null;
    }
}
