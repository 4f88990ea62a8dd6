using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Numerics;

/// <summary>What the demand filter and the calibration need to linearise a tank's water balance.</summary>
internal static class TankGeometry
{
    private const double HalfDifferenceM = 0.05;
    private const double LimitToleranceM = 1e-6;

    /// <summary>The links that fill or drain a tank.</summary>
    public static Link[] LinksAt(PipeNetwork network, Tank tank) =>
        [.. network.Links.Where(link => link.From == tank || link.To == tank)];

    /// <summary>
    /// The derivative of a tank's level with respect to its volume, which is one over its surface area. It is a central
    /// difference, so that it also holds for a tank with a volume curve.
    /// </summary>
    public static double RiseMPerM3(Tank tank, double levelM)
    {
        double lowM = Math.Max(levelM - HalfDifferenceM, tank.MinLevelM);
        double highM = Math.Min(levelM + HalfDifferenceM, tank.MaxLevelM);
        double volumeM3 = tank.VolumeM3(highM) - tank.VolumeM3(lowM);
        return volumeM3 > 0 ? (highM - lowM) / volumeM3 : 0;
    }

    public static bool IsFullOrEmpty(Tank tank, double levelM) =>
        Math.Min(levelM - tank.MinLevelM, tank.MaxLevelM - levelM) < LimitToleranceM;
}
