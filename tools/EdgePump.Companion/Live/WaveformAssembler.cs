using EdgePump.Bursts;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Reassembles a pressure waveform, which a station sends in several pieces with times relative to its pressure drop.
/// The pieces and the drop may come in any order. Each <c>Add</c> returns the waveform once all have come, and null
/// until then.
/// </summary>
internal sealed class WaveformAssembler
{
    private const int MaxUnfinished = 1000;

    private readonly OrderedDictionary<EventKey, Parts> _unfinished = [];

    public Waveform? Add(EventKey key, Arrival drop)
    {
        PartsOf(key).Drop = drop;
        return TryFinish(key);
    }

    public Waveform? Add(string station, WaveformPiece piece)
    {
        var key = new EventKey(station, piece.Boot, piece.Seq);
        PartsOf(key).Pieces[piece.Piece] = piece;
        return TryFinish(key);
    }

    private Parts PartsOf(EventKey key)
    {
        _unfinished.TryAdd(key, new Parts());
        if (_unfinished.Count > MaxUnfinished)
        {
            _unfinished.RemoveAt(0);
        }

        return _unfinished[key];
    }

    private Waveform? TryFinish(EventKey key)
    {
        if (_unfinished[key] is not { Drop: { } drop, Pieces: { Count: > 0 } pieces }
            || pieces.Count < pieces.Values[0].Pieces)
        {
            return null;
        }

        _unfinished.Remove(key);
        List<WaveformSample> samples = WaveformPiece.Join(pieces.Values);
        return new Waveform(
            drop.Sensor,
            [.. samples.Select(sample => drop.TimeS + (sample.OffsetMs / 1000))],
            [.. samples.Select(sample => sample.PressureM)],
            drop.ClockUncertaintyS);
    }

    private sealed class Parts
    {
        public Arrival? Drop { get; set; }

        public SortedList<int, WaveformPiece> Pieces { get; } = [];
    }
}
