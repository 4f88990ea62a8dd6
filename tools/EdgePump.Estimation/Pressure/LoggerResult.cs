namespace EdgePump.Estimation.Pressure;

/// <summary>What a <see cref="NightStudy"/> found at one pressure logger.</summary>
/// <param name="Name">The logger's column in the reports.</param>
/// <param name="Agreement">How well the fitted model agrees with the logger's readings.</param>
/// <param name="PressuresM">The model's mean pressure in each hour from midnight.</param>
/// <param name="SurplusM">The night's highest pressure, less that in the hour of peak flow.</param>
public sealed record LoggerResult(string Name, Agreement Agreement, IReadOnlyList<double> PressuresM, double SurplusM)
{
    private const double SignificanceLevel = 0.01;
    private const double SlopeTolerance = 0.2;
    private const double SlopeToleranceInStandardErrors = 3;

    /// <summary>
    /// Whether the model can be trusted here. Its correlation with the readings must be positive and significant, and
    /// the regression slope of the readings on the model must be near 1. The slope matters because a wrong elevation or
    /// unit leaves the correlation high, but is fitted as friction, which scales the surplus.
    /// </summary>
    public bool IsExplained
    {
        get
        {
            bool isCorrelated = Agreement.R > 0 && Agreement.PValue < SignificanceLevel;
            double slopeStandardError = Agreement.Slope / Agreement.T;
            double tolerance = Math.Max(SlopeTolerance, SlopeToleranceInStandardErrors * slopeStandardError);
            return isCorrelated && Math.Abs(Agreement.Slope - 1) <= tolerance;
        }
    }
}
