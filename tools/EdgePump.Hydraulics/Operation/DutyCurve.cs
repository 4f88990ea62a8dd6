using EdgePump.Common;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// A head curve for a constant-power pump, which has no shut-off head and so can neither start nor stop. The curve
/// H = Hd (1.5 - 0.5 (q / Qd)^2) touches the line of constant power at the pump's duty point (Qd, Hd), and gives the
/// water that power to within 2 % for heads within 10 % of Hd.
/// </summary>
internal static class DutyCurve
{
    private const double ShutOffPerDutyHead = 1.5;

    /// <summary>A head outside these limits is that of a pump with no way out or with nothing to lift.</summary>
    private const double LeastHeadM = 2;
    private const double GreatestHeadM = 400;
    private const double DefaultHeadM = 50;

    /// <summary>The curve has three points, of which the middle one is the duty point.</summary>
    public static Curve Of(PipeNetwork network, Pump pump)
    {
        double headM = DutyHeadM(network, pump);
        double flowM3s = pump.PowerKw * PumpLaw.HeadTimesFlowPerKw / headM;
        double shutOffM = ShutOffPerDutyHead * headM;
        double runOutM3s = flowM3s * Math.Sqrt(shutOffM / (shutOffM - headM));
        return new Curve(pump.Id, (0, shutOffM), (flowM3s, headM), (runOutM3s, 0));
    }

    /// <summary>Its head when it runs at the model's time 0 or, failing that, the lift across it at rest.</summary>
    private static double DutyHeadM(PipeNetwork network, Pump pump)
    {
        foreach (bool isRunning in new[] { true, false })
        {
            if (LiftM(network, pump, isRunning) is >= LeastHeadM and <= GreatestHeadM and var liftM)
            {
                return liftM;
            }
        }

        return DefaultHeadM;
    }

    private static double LiftM(PipeNetwork network, Pump pump, bool isRunning)
    {
        try
        {
            var solver = new SteadySolver(network, Convergence.Exact);
            solver.SetOpen(pump, isRunning);
            solver.Settle();
            return solver.HeadM(pump.To) - solver.HeadM(pump.From);
        }
        catch (CannotCompleteException)
        {
            return double.NaN;
        }
    }
}
