namespace EdgePump.Simulation.Studies;

/// <summary>Where a falling function crosses zero, in few calls, since each is a whole simulation.</summary>
internal static class Crossing
{
    private const int MostCalls = 24;
    private const double FinestFraction = 0.002;

    /// <summary>
    /// Secant steps, kept inside a bracket once there is one. NaN when the function is still positive at the limit.
    /// </summary>
    /// <param name="atZero">The function's value at 0, which is positive.</param>
    public static double Find(
        Func<double, double> function,
        double atZero,
        double guess,
        double limit,
        double tolerance)
    {
        double low = 0;
        double high = double.PositiveInfinity;
        double lastX = 0;
        double lastY = atZero;
        double x = Math.Min(guess, limit);
        for (int call = 0; call < MostCalls; call++)
        {
            double y = function(x);
            (low, high) = y > 0 ? (x, high) : (low, x);
            if (Math.Abs(y) <= tolerance || high - low <= FinestFraction * low)
            {
                return x;
            }

            if (low >= limit)
            {
                return double.NaN;
            }

            double next = x - (y * (x - lastX) / (y - lastY));
            lastX = x;
            lastY = y;
            x = double.IsFinite(high)
                ? next > low && next < high ? next : (low + high) / 2
                : Math.Min(next > x ? Math.Min(next, 3 * x) : 3 * x, limit);
        }

        return low;
    }
}
