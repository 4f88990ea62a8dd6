namespace EdgePump.Sensing.Tests.Clock;

/// <summary>
/// A clock on a drifting crystal, a server with the true time, and a link with random delay each way.
/// </summary>
internal sealed class ClockBench(int seed, double driftPpm)
{
    public const long StartUtcUs = 1_798_156_800_000_000;

    private readonly Random _random = new(seed);
    private double _monotonicUs = 1_234_567;

    public DisciplinedClock Clock { get; } = new();

    public double DriftPpm { get; set; } = driftPpm;

    public (double Least, double Most) UpMs { get; set; } = (5, 40);

    public (double Least, double Most) DownMs { get; set; } = (5, 40);

    public long UtcUs { get; set; } = StartUtcUs;

    public long MonotonicUs => (long)_monotonicUs;

    public int Steps { get; private set; }

    public double ErrorMs => Math.Abs(Clock.UtcUs(MonotonicUs) - UtcUs) / 1000.0;

    public double UncertaintyMs => Clock.UncertaintyMs(MonotonicUs);

    public void Pass(double seconds)
    {
        var us = (long)(seconds * 1e6);
        UtcUs += us;
        _monotonicUs += us * (1 + (DriftPpm * 1e-6));
    }

    public void Exchange(long serverErrorUs = 0)
    {
        var sentUs = MonotonicUs;
        Pass(DelayS(UpMs));
        var serverUs = UtcUs + serverErrorUs;
        Pass(0.0002 + DelayS(DownMs));
        Steps += Clock.AddExchange(sentUs, serverUs, serverUs + 200, MonotonicUs) ? 1 : 0;
    }

    /// <summary>
    /// Exchanges every two seconds, and gives the error and the stated uncertainty just before each next one.
    /// </summary>
    public List<(double ErrorMs, double UncertaintyMs)> Run(double seconds)
    {
        var record = new List<(double, double)>();
        for (var endUs = UtcUs + (long)(seconds * 1e6); UtcUs < endUs;)
        {
            Exchange();
            Pass(2);
            record.Add((ErrorMs, UncertaintyMs));
        }

        return record;
    }

    private double DelayS((double Least, double Most) ms) =>
        (ms.Least + (_random.NextDouble() * (ms.Most - ms.Least))) / 1000;
}
