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
/// failing sensor, a station's own action such as a pump stop, and echoes of an earlier event.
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

    private const double EchoShare = 0.4;
    private const double EchoDecayS = 30;
    private const double FocusedEchoShare = 5;
    private const double FocusedEchoDecayS = 10;

    // Fewer arrivals after an event are always taken as its echoes.
    private const int MinArrivalsForNewEvent = 3;

    // Any three times fit some place, so it takes four to show that they have a common source.
    private const int MinArrivalsToProveSource = 4;
    private const int MaxOutliersAtSource = 2;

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

        PressureEvent? echoed = earlierEvents.LastOrDefault(earlier => AreEchoesOf(earlier, arrivals));
        return echoed is null ? null : DescribeEcho(echoed, arrivals);
    }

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
        if (sinceS < -SlowActionLeadS - first.ClockUncertaintyS || sinceS > AftermathS)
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
        if (sinceS < 0)
        {
            // An action after the drop may be the controller's answer to a burst. It is the cause only if it was
            // reported late, which a pump start is not. Only a slow action is very late, and that makes a small drop.
            bool isBarelyLate = sinceS >= -FastActionLeadS - first.ClockUncertaintyS;
            bool wasReportedLate = action.Kind is not "pump_start" && (isBarelyLate || isSmall);
            return beginsAtStation && wasReportedLate && SpreadsFrom(place, arrivals);
        }

        return isSmall || (beginsAtStation && sinceS <= MaxLatenessS && SpreadsFrom(place, arrivals));
    }

    // Whether, at some wave speed, at least half of the later arrivals fit a wave from that place.
    private bool SpreadsFrom(int place, IReadOnlyList<Arrival> arrivals)
    {
        ArrivalDelay[] delays = [.. arrivals.Skip(1).Select(later => travelTimes.DelayOf(arrivals[0], later))];
        int FittingCount(double timeFactor) => delays.Count(delay => delay.Misfit(place, timeFactor) <= 1);
        return travelTimes.TimeFactors().Any(timeFactor => 2 * FittingCount(timeFactor) >= delays.Length);
    }

    private bool AreEchoesOf(PressureEvent earlier, IReadOnlyList<Arrival> arrivals)
    {
        double sinceS = arrivals[0].TimeS - earlier.TimeS;
        bool sentWaves =
            earlier.Kind is PressureEventKind.Burst or PressureEventKind.KnownDraw or PressureEventKind.StationAction;
        if (sinceS > AftermathS || !sentWaves)
        {
            return false;
        }

        if (arrivals.Count < MinArrivalsForNewEvent)
        {
            return true;
        }

        double share = EchoShare * Math.Exp(-sinceS / EchoDecayS);
        if (!PointToOnePlace(arrivals))
        {
            share = Math.Max(share, FocusedEchoShare * Math.Exp(-sinceS / FocusedEchoDecayS));
        }

        return LargestDropM(arrivals) < share * LargestDropM(earlier.Arrivals);
    }

    private bool PointToOnePlace(IReadOnlyList<Arrival> arrivals)
    {
        int consistent = new ArrivalGrouping(travelTimes).LargestConsistentSet(arrivals).Count;
        int sensorCount = travelTimes.TimesBySensorS.Count;
        return consistent >= Math.Min(MinArrivalsToProveSource, sensorCount)
            && consistent >= arrivals.Count - MaxOutliersAtSource;
    }
}
