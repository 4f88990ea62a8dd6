namespace EdgePump.Hydraulics;

/// <summary>A pump, valve or tank curve: points in order of rising X, joined by straight lines.</summary>
public sealed class Curve
{
    private readonly double[] _x;
    private readonly double[] _y;

    public Curve(string id, params ReadOnlySpan<(double X, double Y)> points)
    {
        ArgumentOutOfRangeException.ThrowIfZero(points.Length);
        Id = id;
        _x = new double[points.Length];
        _y = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            (_x[i], _y[i]) = points[i];
            if (i > 0 && !(_x[i] > _x[i - 1]))
            {
                throw new ArgumentException($"The X values of curve {id} must rise.", nameof(points));
            }
        }
    }

    public string Id { get; }

    public ReadOnlySpan<double> X => _x;

    public ReadOnlySpan<double> Y => _y;

    /// <summary>Interpolates linearly, and holds the end values outside the points.</summary>
    internal double YAt(double x) => Interpolate(_x, _y, x);

    internal double XAt(double y) => Interpolate(_y, _x, y);

    /// <summary>
    /// The line through the two points around <paramref name="x"/>; the end segments run on for ever.
    /// </summary>
    internal (double Intercept, double Slope) SegmentAt(double x)
    {
        int upper = UpperPoint(_x, x);
        double slope = (_y[upper] - _y[upper - 1]) / (_x[upper] - _x[upper - 1]);
        return (_y[upper] - (slope * _x[upper]), slope);
    }

    private static double Interpolate(double[] from, double[] to, double value)
    {
        if (value <= from[0] || value >= from[^1])
        {
            return value <= from[0] ? to[0] : to[^1];
        }

        int upper = UpperPoint(from, value);
        return to[upper] - ((from[upper] - value) * (to[upper] - to[upper - 1]) / (from[upper] - from[upper - 1]));
    }

    private static int UpperPoint(double[] values, double value)
    {
        int upper = 1;
        while (upper < values.Length - 1 && values[upper] < value)
        {
            upper++;
        }

        return upper;
    }
}
