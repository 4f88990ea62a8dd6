namespace EdgePump.Simulation.Studies;

/// <summary>
/// Finds the root of a falling function f of x > 0 in few evaluations, since each is a whole simulation. It is the
/// secant method, safeguarded by bisection:
/// <code>
/// x[k+1] = x[k] - f(x[k]) (x[k] - x[k-1]) / (f(x[k]) - f(x[k-1]))
/// </code>
/// Until the root is bracketed, x grows by at most a factor of 3 in a step. After that, a step that leaves the bracket
/// is replaced by its midpoint. The search stops when |f| is within the tolerance, or the bracket within 0.2 %.
/// </summary>
internal static class SecantSearch
{
    private const int MaxEvaluations = 24;
    private const double RelativeBracketTolerance = 0.002;
    private const double MaxGrowth = 3;

    /// <summary>
    /// The root, or NaN if the function is still positive at <paramref name="limit"/>. If the evaluations run out, it
    /// is the largest x at which the function was positive.
    /// </summary>
    /// <param name="valueAtZero">f(0), which must be positive.</param>
    public static double FindRoot(
        Func<double, double> function, double valueAtZero, double guess, double limit, double tolerance)
    {
        double low = 0;
        double high = double.PositiveInfinity;
        double previousX = 0;
        double previousY = valueAtZero;
        double x = Math.Min(guess, limit);
        for (int evaluation = 0; evaluation < MaxEvaluations; evaluation++)
        {
            double y = function(x);
            if (y > 0)
            {
                low = x;
            }
            else
            {
                high = x;
            }

            if (Math.Abs(y) <= tolerance || high - low <= RelativeBracketTolerance * low)
            {
                return x;
            }

            if (low >= limit)
            {
                return double.NaN;
            }

            double secantX = x - (y * (x - previousX) / (y - previousY));
            previousX = x;
            previousY = y;
            x = double.IsFinite(high) ? InsideBracket(secantX, low, high) : Math.Min(Extrapolated(secantX, x), limit);
        }

        return low;
    }

    private static double InsideBracket(double secantX, double low, double high) =>
        secantX > low && secantX < high ? secantX : (low + high) / 2;

    private static double Extrapolated(double secantX, double x) =>
        secantX > x ? Math.Min(secantX, MaxGrowth * x) : MaxGrowth * x;
}
