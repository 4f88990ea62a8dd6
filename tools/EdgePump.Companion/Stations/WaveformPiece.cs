namespace EdgePump.Companion.Stations;

/// <summary>One sample of the pressure that a station recorded around a sudden drop.</summary>
/// <param name="OffsetMs">The time since the drop's onset; negative before it.</param>
/// <param name="PressureM">The pressure, in metres of water.</param>
public sealed record WaveformSample(double OffsetMs, double PressureM);

/// <summary>
/// A station's <c>waveform</c> message. The pressure recorded around a drop is too long for one message, so it is sent
/// in numbered pieces. <see cref="Boot"/> and <see cref="Seq"/> name the drop's event.
/// </summary>
internal sealed record WaveformPiece
{
    private const int MaxSamples = 250;
    private const int MaxPieces = 64;

    public required long Boot { get; init; }

    public required long Seq { get; init; }

    public string? Sensor { get; init; }

    /// <summary>The number of this piece, from 0.</summary>
    public int Piece { get; init; }

    /// <summary>How many pieces the whole waveform has.</summary>
    public int Pieces { get; init; } = 1;

    public required double[] OffsetsMs { get; init; }

    /// <summary>One for each offset. It is null where the sensor gave no reading.</summary>
    public required double?[] PressuresM { get; init; }

    /// <summary>Returns the pieces' samples in order, without those that have no reading.</summary>
    public static List<WaveformSample> Join(IEnumerable<WaveformPiece> pieces)
    {
        List<WaveformSample> samples = [];
        foreach (WaveformPiece piece in pieces.OrderBy(piece => piece.Piece))
        {
            foreach ((double offsetMs, double? pressureM) in piece.OffsetsMs.Zip(piece.PressuresM))
            {
                if (pressureM is not null)
                {
                    samples.Add(new WaveformSample(offsetMs, pressureM.Value));
                }
            }
        }

        return samples;
    }

    /// <summary>Returns null for a payload that is malformed, or larger than a station would send.</summary>
    public static WaveformPiece? TryParse(ReadOnlyMemory<byte> payload) =>
        Json.TryParse<WaveformPiece>(payload) is { } piece && piece.IsValid() ? piece : null;

    private bool IsValid() =>
        Piece >= 0
        && Piece < Pieces
        && Pieces <= MaxPieces
        && OffsetsMs.Length <= MaxSamples
        && OffsetsMs.Length == PressuresM.Length
        && OffsetsMs.All(double.IsFinite)
        && PressuresM.All(pressureM => double.IsFinite(pressureM ?? 0));
}
