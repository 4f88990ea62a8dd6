using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The wave speed that is assumed for each pipe, and how uncertain it is. A pipe takes the first of these that exists:
/// its own given speed, the site's speed, the speed of the material in its tag, or the median of the other pipes.
/// </summary>
/// <param name="Spread">
/// The standard deviation of the natural log of a factor by which all the speeds may be wrong together.
/// </param>
/// <param name="Assumption">A sentence for the user, where speeds had to be assumed.</param>
internal sealed record PipeSpeeds(Func<Pipe, double> SpeedMs, double Spread, string? Assumption)
{
    /// <summary>The relative standard deviation of a single pipe's speed, apart from the common factor.</summary>
    public const double PipeToPipeSpread = 0.05;

    private const double GivenSpread = 0.06;
    private const double MaterialSpread = 0.12;
    private const double UnknownSpread = 0.35;
    private const double DefaultSpeedMs = 850;

    public static PipeSpeeds Of(BurstSite site, PipeNetwork network)
    {
        IEnumerable<string> tags = network.Pipes.Select(pipe => pipe.Tag).OfType<string>().Distinct();
        Dictionary<string, PipeMaterial?> materialsByTag = tags.ToDictionary(tag => tag, PipeMaterial.Find);
        double? KnownSpeedMs(Pipe pipe)
        {
            if (site.WaveSpeedByPipeMs.TryGetValue(pipe.Id, out double ownMs))
            {
                return ownMs;
            }

            PipeMaterial? material = pipe.Tag is null ? null : materialsByTag[pipe.Tag];
            return site.PipeWaveSpeedMs ?? material?.WaveSpeedMs(pipe.DiameterM);
        }

        List<double> knownMs = [.. network.Pipes.Select(KnownSpeedMs).OfType<double>().Order()];
        int unknownCount = network.Pipes.Count() - knownMs.Count;
        double fallbackMs = knownMs.Count > 0 ? knownMs[knownMs.Count / 2] : DefaultSpeedMs;

        string? assumption = null;
        if (unknownCount > 0)
        {
            assumption = $"No wave speed or material was given for {unknownCount} pipes: "
                + $"assumed about {fallbackMs:0} m/s, and estimated with each burst.";
        }
        else if (site.PipeWaveSpeedMs is null && site.WaveSpeedByPipeMs.Count < knownMs.Count)
        {
            assumption = "Wave speeds come from the pipes' tagged materials and typical walls: "
                + $"{knownMs[0]:0} to {knownMs[^1]:0} m/s.";
        }

        double spread = site.PipeWaveSpeedUncertainty ?? DefaultSpread(site, knownMs.Count > unknownCount);
        return new PipeSpeeds(pipe => KnownSpeedMs(pipe) ?? fallbackMs, spread, assumption);
    }

    private static double DefaultSpread(BurstSite site, bool areMostKnown)
    {
        if (site.PipeWaveSpeedMs is not null)
        {
            return GivenSpread;
        }

        return areMostKnown ? MaterialSpread : UnknownSpread;
    }
}
