using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Independent random factors on demands. Each is 1 + x, and never negative, where x is a first-order autoregressive
/// (Gauss-Markov) process that starts at 0:
/// <code>
/// x[k+1] = phi x[k] + sigma sqrt(1 - phi^2) w[k],   phi = exp(-dt / tau)
/// </code>
/// Here sigma is <see cref="DemandSpec.NoisePct"/> / 100, tau is <see cref="DemandSpec.NoiseTimeS"/>, and w is standard
/// normal. Samples are dt = tau / 10 apart and interpolated linearly, so they do not depend on the plant's step.
/// </summary>
/// <param name="count">How many factors there are.</param>
internal sealed class DemandNoise(Scenario scenario, int count)
{
    private const int SamplesPerCorrelationTime = 10;

    private readonly double _intervalS = scenario.Demand.NoiseTimeS / SamplesPerCorrelationTime;
    private readonly SeededRandom _random = new(scenario.Seed, "demand");
    private readonly double[] _previous = new double[count];
    private readonly double[] _next = new double[count];
    private double _previousTimeS = -scenario.RunInS;

    // Where the present lies between the previous sample and the next, from 0 to 1.
    private double _fraction;

    /// <summary>One factor, at the time of the last <see cref="MoveTo"/>.</summary>
    public double this[int index] => Math.Max(0, 1 + double.Lerp(_previous[index], _next[index], _fraction));

    /// <summary>Moves forward to the given time.</summary>
    public void MoveTo(double timeS)
    {
        while (scenario.Demand.NoisePct > 0 && timeS >= _previousTimeS + _intervalS)
        {
            DrawNextSamples();
            _previousTimeS += _intervalS;
        }

        _fraction = (timeS - _previousTimeS) / _intervalS;
    }

    private void DrawNextSamples()
    {
        double phi = Math.Exp(-1.0 / SamplesPerCorrelationTime);
        double drivingSd = scenario.Demand.NoisePct / 100 * Math.Sqrt(1 - (phi * phi));
        for (int i = 0; i < _next.Length; i++)
        {
            _previous[i] = _next[i];
            _next[i] = (phi * _previous[i]) + (drivingSd * _random.Gaussian());
        }
    }
}
