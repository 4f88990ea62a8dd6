using System.Diagnostics;
using EdgePump.Companion.Hosting;
using EdgePump.Simulation;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Runs a simulator and a companion on one simulated clock, at a speed that may change. After each stride of the
/// simulator, the companion gets the time and the messages, and does the work that is due.
/// </summary>
/// <remarks>
/// While the companion works, as on a plan, time slows to the wall clock's pace. So at any speed the companion has as
/// long for its work as it has in service, and work that awaits a station's answer still gets it.
/// </remarks>
internal sealed class Pacer(Simulator simulator, SimulatedClock clock, BrokerBridge bridge)
{
    // A stride takes this long on the wall clock, but is never so long that a station would miss its answers.
    private const double StrideWallS = 0.1;
    private const double LongestStrideS = 1;

    // A run that has fallen further behind its pace does not hurry to make that up.
    private const double LongestLagWallS = 1;
    private const double SpeedWindowWallS = 2;

    private readonly Stopwatch _wall = new();
    private double _speed = 1;
    private double _reachedSpeed = 1;
    private (double WallS, double SimulatedS) _windowStart;

    /// <summary>The simulated seconds that are wanted in a real one: 1 or more, and infinity for no limit.</summary>
    public double Speed
    {
        get => Volatile.Read(ref _speed);
        set => Volatile.Write(ref _speed, value >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value)));
    }

    public double ReachedSpeed => Volatile.Read(ref _reachedSpeed);

    private double WallS => _wall.Elapsed.TotalSeconds;

    /// <summary>Runs on the calling thread, until it is cancelled or the plant fails.</summary>
    public void Run(CancellationToken cancellation)
    {
        _wall.Start();
        _windowStart = (0, simulator.NowS);
        double dueWallS = 0;
        bool isCompanionIdle = true;
        while (true)
        {
            double speed = isCompanionIdle ? Speed : 1;
            double strideS = Math.Min(speed * StrideWallS, LongestStrideS);
            double startWallS = WallS;
            simulator.RunUntil(simulator.NowS + strideS, cancellation);

            // The stand-in for the control room would otherwise keep every event of the run.
            simulator.Scada.ClearLog();

            dueWallS = Math.Max(dueWallS + (strideS / speed), WallS - LongestLagWallS);
            isCompanionIdle = clock.WaitForWork(TimeSpan.FromSeconds(startWallS + StrideWallS - WallS), cancellation);
            SleepUntil(dueWallS, cancellation);

            clock.MoveTo(simulator.Time.GetUtcNow());
            bridge.Exchange(cancellation);
            clock.StartDueWork();
            MeasureSpeed();
        }
    }

    private void SleepUntil(double wallS, CancellationToken cancellation)
    {
        if (wallS - WallS is > 0 and var restS)
        {
            cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(restS));
        }

        cancellation.ThrowIfCancellationRequested();
    }

    private void MeasureSpeed()
    {
        double spanWallS = WallS - _windowStart.WallS;
        if (spanWallS >= SpeedWindowWallS)
        {
            Volatile.Write(ref _reachedSpeed, (simulator.NowS - _windowStart.SimulatedS) / spanWallS);
            _windowStart = (WallS, simulator.NowS);
        }
    }
}
