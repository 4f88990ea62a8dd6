using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Factors that wander about 1, each by itself: a first-order random process, drawn at intervals and joined by lines.
/// </summary>
internal sealed class DemandNoise(Scenario scenario, int count)
{
    private const int DrawsPerCorrelationTime = 10;

    private readonly double _intervalS = scenario.Demand.NoiseTimeS / DrawsPerCorrelationTime;
    private readonly SeededNoise _noise = new(scenario.Seed, "demand");
    private readonly double[] _from = new double[count];
    private readonly double[] _to = new double[count];
    private double _fromS = -scenario.RunInS;
    private double _share;

    public double this[int index] => Math.Max(0, 1 + double.Lerp(_from[index], _to[index], _share));

    public void MoveTo(double timeS)
    {
        for (; scenario.Demand.NoisePct > 0 && timeS >= _fromS + _intervalS; _fromS += _intervalS)
        {
            double kept = Math.Exp(-1.0 / DrawsPerCorrelationTime);
            double fresh = scenario.Demand.NoisePct / 100 * Math.Sqrt(1 - (kept * kept));
            for (int i = 0; i < _to.Length; i++)
            {
                (_from[i], _to[i]) = (_to[i], (kept * _to[i]) + (fresh * _noise.Gaussian()));
            }
        }

        _share = (timeS - _fromS) / _intervalS;
    }
}
