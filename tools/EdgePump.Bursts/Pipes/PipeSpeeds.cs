using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The assumed wave speed of each pipe: its own value, else the site's, else its material's from its tag.
/// <see cref="Spread"/> is the standard deviation of the logarithm of the factor by which all may be off together.
/// </summary>
internal sealed record PipeSpeeds(Func<Pipe, double> SpeedMs, double Spread, string? Assumption)
{
    /// <summary>
    /// The share by which single pipes differ from their assumed speed, apart from the common factor.
    /// </summary>
    public const double PipeToPipeSpread = 0.05;

    private const double GivenSpread = 0.06;
    private const double MaterialSpread = 0.12;
    private const double UnknownSpread = 0.35;
    private const double UnknownMs = 850;

    public static PipeSpeeds Of(BurstSite site, PipeNetwork network)
    {
        Dictionary<string, PipeMaterial?> materials = network.Pipes.Select(pipe => pipe.Tag).OfType<string>().Distinct()
            .ToDictionary(tag => tag, PipeMaterial.Find);
        double? Known(Pipe pipe) => site.WaveSpeedByPipeMs.TryGetValue(pipe.Id, out double ownMs) ? ownMs
            : site.PipeWaveSpeedMs ?? (pipe.Tag is null ? null : materials[pipe.Tag]?.WaveSpeedMs(pipe.DiameterM));

        List<double> knownMs = [.. network.Pipes.Select(Known).OfType<double>().Order()];
        int unknown = network.Pipes.Count() - knownMs.Count;
        double fallbackMs = knownMs.Count > 0 ? knownMs[knownMs.Count / 2] : UnknownMs;
        double spread =
            site.PipeWaveSpeedMs is not null ? GivenSpread
            : knownMs.Count > unknown ? MaterialSpread
            : UnknownSpread;
        string? assumption =
            unknown > 0
                ? $"No wave speed or material was given for {unknown} pipes: assumed about {fallbackMs:0} m/s, and "
                    + "estimated with each burst."
            : site.PipeWaveSpeedMs is null && site.WaveSpeedByPipeMs.Count < knownMs.Count
                ? $"Wave speeds come from the pipes' tagged materials and typical walls: "
                    + $"{knownMs[0]:0} to {knownMs[^1]:0} m/s."
            : null;
        return new PipeSpeeds(pipe => Known(pipe) ?? fallbackMs, site.PipeWaveSpeedUncertainty ?? spread, assumption);
    }
}
