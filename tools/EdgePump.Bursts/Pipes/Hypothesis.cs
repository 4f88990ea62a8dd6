namespace EdgePump.Bursts.Pipes;

/// <summary>One point of the grid that the locators search: where the burst is, and how fast the waves are.</summary>
/// <param name="Cell">A piece of pipe about 10 m long, as <see cref="WaveGraph"/> numbers them.</param>
/// <param name="SpeedStep">By how many steps of 1 % all wave speeds are above the assumed ones.</param>
internal readonly record struct Hypothesis(int Cell, int SpeedStep)
{
    public const double LogSpeedPerStep = 0.01;

    /// <summary>The factor on all assumed wave speeds.</summary>
    public double SpeedFactor => Math.Exp(SpeedStep * LogSpeedPerStep);

    /// <summary>The log density, less a constant, of a prior by which ln(SpeedFactor) is N(0, spread^2).</summary>
    public double LogSpeedPrior(double spread) => -0.5 * Math.Pow(SpeedStep * LogSpeedPerStep / spread, 2);
}
