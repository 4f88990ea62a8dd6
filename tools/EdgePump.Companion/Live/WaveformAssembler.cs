using EdgePump.Bursts;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>Joins a waveform's pieces and dates them by their drop, in whichever order they come.</summary>
internal sealed class WaveformAssembler
{
    private const int MostUnfinished = 1000;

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
        if (_unfinished.TryAdd(key, new Parts()) && _unfinished.Count > MostUnfinished)
        {
            _unfinished.RemoveAt(0);
        }

        return _unfinished[key];
    }

    private Waveform? TryFinish(EventKey key)
    {
        if (
            _unfinished[key] is not { Drop: { } drop, Pieces: { Count: > 0 } pieces }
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
