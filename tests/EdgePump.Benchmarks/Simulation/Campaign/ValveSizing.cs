using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>A control valve that is under half open at the peak, and still regulates at a third of it.</summary>
internal static class ValveSizing
{
    public const double PeakOpeningPct = 44;

    private const double Gravity = 9.80665;

    private static readonly double PeakCoefficient = ValveOpeningLaw.LossCoefficient(PeakOpeningPct);

    public static double DiameterMm(PlantDesign design)
    {
        double velocityMs = Math.Sqrt(2 * Gravity * design.ValveLossM / PeakCoefficient);
        return 1000 * Math.Sqrt(design.PeakM3h / 3600 / velocityMs * 4 / Math.PI);
    }

    /// <summary>The opening that holds the mode's discharge at a flow, to the nearest half percent.</summary>
    public static double OpeningPct(PlantDesign design, double flowM3h)
    {
        double upstreamM = design.SourceM + (design.Pumps > 0 ? design.Pump.HeadM(flowM3h) : 0);
        double lossShare = (upstreamM - design.HeldDischargeM(flowM3h)) / design.ValveLossM;
        double wanted = PeakCoefficient * lossShare * Math.Pow(design.PeakM3h / flowM3h, 2);
        double openingPct = 100;
        while (openingPct > 0 && ValveOpeningLaw.LossCoefficient(openingPct) < wanted)
        {
            openingPct -= 0.5;
        }

        return openingPct;
    }
}
