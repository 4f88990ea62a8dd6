namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Gives the mean of any stretch of the last 500 or so values at once.</summary>
internal sealed class RunningSums
{
    private const int Mask = 511;

    private readonly double[] _sums = new double[Mask + 1];
    private readonly int[] _counts = new int[Mask + 1];
    private int _added;

    public void Add(double value)
    {
        int last = _added & Mask;
        int next = ++_added & Mask;
        _sums[next] = _sums[last] + Robust.OrZero(value);
        _counts[next] = _counts[last] + (double.IsNaN(value) ? 0 : 1);
    }

    /// <summary>
    /// Of <paramref name="length"/> values ending <paramref name="ago"/> before the latest; NaN if most are gaps.
    /// </summary>
    public double Mean(int ago, int length)
    {
        int end = Math.Max(_added - ago, 0) & Mask;
        int start = Math.Max(_added - ago - length, 0) & Mask;
        int count = _counts[end] - _counts[start];
        return count * 2 >= length ? (_sums[end] - _sums[start]) / count : double.NaN;
    }

    /// <summary>
    /// The level that the latest values stayed above: the least mean of their three thirds, which no spike can lift.
    /// </summary>
    public double Sustained(int length)
    {
        int part = Math.Max(1, length / 3);
        double least = Math.Min(Mean(0, part), Mean(part, part));
        return length < 3 ? least : Math.Min(least, Mean(2 * part, length - (2 * part)));
    }
}
