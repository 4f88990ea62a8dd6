namespace EdgePump.Hydraulics.Quality;

/// <summary>
/// The water in a pipe or a plug-flow tank, as a row of parcels (EPANET's segments) that can be added to and drawn from
/// at either end. Water that differs from the parcel at its end by no more than the tolerance is merged into it.
/// </summary>
internal sealed class ParcelQueue(double tolerance)
{
    /// <summary>
    /// Trihalomethanes in ug/L are far larger numbers than chlorine in mg/L, so their tolerance is too.
    /// </summary>
    private const double ThmPerTolerance = 20;

    /// <summary>A ring buffer. Its length is a power of two, so a mask wraps its indices.</summary>
    private Parcel[] _ring = new Parcel[4];
    private int _first;

    public int Count { get; private set; }

    public Water At(bool front) => End(front).Water;

    public void Add(Parcel parcel, bool front)
    {
        if (Count > 0 && Math.Abs(At(front).Value - parcel.Water.Value) <= tolerance
            && Math.Abs(At(front).ThmUgL - parcel.Water.ThmUgL) <= ThmPerTolerance * tolerance)
        {
            End(front) += parcel;
            return;
        }

        if (Count == _ring.Length)
        {
            _ring = [.. _ring[_first..], .. _ring[.._first], .. new Parcel[Count]];
            _first = 0;
        }

        if (front)
        {
            _first = (_first - 1) & (_ring.Length - 1);
        }

        Count++;
        End(front) = parcel;
    }

    /// <summary>Takes a volume from one end, mixed into one parcel. It gives less if the queue runs empty.</summary>
    public Parcel Draw(double volumeM3, bool front)
    {
        Parcel drawn = default;
        while (volumeM3 > 0 && Count > 0)
        {
            ref Parcel next = ref End(front);
            double takenM3 = Math.Min(volumeM3, next.VolumeM3);
            drawn += next with { VolumeM3 = takenM3 };
            volumeM3 -= takenM3;
            next = next with { VolumeM3 = next.VolumeM3 - takenM3 };
            if (next.VolumeM3 <= 0)
            {
                _first = front ? (_first + 1) & (_ring.Length - 1) : _first;
                Count--;
            }
        }

        return drawn;
    }

    public void React(in Reaction reaction, double seconds)
    {
        if (reaction.IsInert)
        {
            return;
        }

        for (int index = 0; index < Count; index++)
        {
            ref Parcel parcel = ref _ring[(_first + index) & (_ring.Length - 1)];
            parcel = parcel with { Water = reaction.After(parcel.Water, seconds) };
        }
    }

    private ref Parcel End(bool front) => ref _ring[(_first + (front ? 0 : Count - 1)) & (_ring.Length - 1)];
}
