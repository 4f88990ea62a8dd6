namespace EdgePump.Bursts.Events;

/// <summary>A cause that is not a burst, and the sentence that says so.</summary>
internal sealed record Cause(PressureEventKind Kind, string Explanation, string? Source = null)
{
    /// <summary>An echo that is strong enough to be a second burst, which only its waveforms can show.</summary>
    public bool IsDoubtful { get; init; }
}

/// <summary>
/// The causes that show without locating: a failing sensor, a station's own action, and pipes that still ring.
/// </summary>
internal sealed class OrdinaryCauses(TravelTable travel, SensorHealth health)
{
    /// <summary>How long after an event or an action a drop may still be its doing.</summary>
    public const double AftermathS = 90;

    // A move is reported once it has been made, up to two seconds after it began.
    private const double ActionLeadS = 2.5;
    private const double SharpActionLeadS = 0.5;
    private const double RingingDecayS = 30;
    private const double EchoShare = 0.4;

    // For some seconds, waves that meet in dead ends can fall further than the first one did.
    private const double FocusedShare = 5;
    private const double FocusedDecayS = 10;

    // After a start or a stop the controller's swings make drops anywhere, but not sharp ones of this size.
    private const double SwingM = 2;

    public Cause? Find(
        IReadOnlyList<Arrival> arrivals,
        IEnumerable<StationAction> actions,
        IEnumerable<PressureEvent> earlier)
    {
        if (arrivals.All(health.IsFaulty))
        {
            return new Cause(PressureEventKind.SensorFault, $"Sensor {arrivals[0].Sensor} failed at that moment.");
        }

        if (actions.LastOrDefault(action => Explains(action, arrivals)) is { } cause)
        {
            return new Cause(PressureEventKind.StationAction,
                $"It follows a {cause.Kind.Replace('_', ' ')} at {cause.Sensor}.", cause.Sensor);
        }

        return earlier.LastOrDefault(before => RingsOn(before, arrivals)) is { } source
            ? EchoOf(source, arrivals)
            : null;
    }

    private static Cause EchoOf(PressureEvent source, IReadOnlyList<Arrival> arrivals)
    {
        double share = EdgeGrouping.LargestDropM(arrivals) / EdgeGrouping.LargestDropM(source.Arrivals);
        string explanation = $"The pipes still ring from the event {arrivals[0].TimeS - source.TimeS:0} s before."
            + (share > 1 ? " This drop is the larger, so it may be a second burst." : "");
        return new Cause(PressureEventKind.Echo, explanation) { IsDoubtful = arrivals.Count > 1 && share >= EchoShare };
    }

    private bool Explains(StationAction action, IReadOnlyList<Arrival> arrivals)
    {
        Arrival first = arrivals[0];
        double sinceS = first.TimeS - action.TimeS;
        if (sinceS < -ActionLeadS - first.ClockUncertaintyS || sinceS > AftermathS)
        {
            return false;
        }

        if (!travel.PlaceOfSensor.TryGetValue(action.Sensor, out int place))
        {
            return sinceS >= 0 && !(EdgeGrouping.LargestDropM(arrivals) > SwingM);
        }

        // A move that answers a burst comes after the drop at its own sensor, and explains nothing.
        // Only a slow move is reported late, and that makes only a small drop.
        bool couldLead = action.Kind is not "pump_start"
            && (sinceS >= -SharpActionLeadS - first.ClockUncertaintyS || EdgeGrouping.LargestDropM(arrivals) <= SwingM);
        if (sinceS < 0 && (first.Sensor != action.Sensor || !couldLead))
        {
            return false;
        }

        bool isFresh = first.Sensor == action.Sensor && sinceS <= EdgeGrouping.LatenessS;
        bool spreadsFromThere = travel
            .Stretches()
            .Any(stretch =>
                arrivals.Skip(1).Count(later => travel.DelayOf(first, later).Misfit(place, stretch) <= 1) * 2
                >= arrivals.Count - 1);
        return (isFresh && spreadsFromThere) || (sinceS >= 0 && EdgeGrouping.LargestDropM(arrivals) <= SwingM);
    }

    private bool RingsOn(PressureEvent before, IReadOnlyList<Arrival> arrivals)
    {
        double sinceS = arrivals[0].TimeS - before.TimeS;
        if (
            sinceS > AftermathS
            || before.Kind
                is not (PressureEventKind.Burst or PressureEventKind.KnownDraw or PressureEventKind.StationAction))
        {
            return false;
        }

        if (arrivals.Count < 3)
        {
            return true;
        }

        // Any three times fit some place, so only four or more can show that they have a source of their own.
        bool hasOwnSource = new EdgeGrouping(travel)
            .Consensus(arrivals).Count >= Math.Max(Math.Min(4, travel.TravelS.Count), arrivals.Count - 2);
        double share = Math.Max(EchoShare * Math.Exp(-sinceS / RingingDecayS), hasOwnSource
            ? 0
            : FocusedShare * Math.Exp(-sinceS / FocusedDecayS));
        return EdgeGrouping.LargestDropM(arrivals) < share * EdgeGrouping.LargestDropM(before.Arrivals);
    }
}
