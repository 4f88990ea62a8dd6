using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>A tank as a water balance sees it.</summary>
internal static class TankShape
{
    private const double LeastDepthM = 0.01;
    private const double LeastAreaM2 = 0.1;

    public static double RangeM(this Tank tank) => Math.Max(tank.MaxLevelM - tank.MinLevelM, LeastDepthM);

    /// <summary>Its usable volume over its range of levels.</summary>
    public static double MeanAreaM2(this Tank tank)
    {
        double volumeM3 = tank.VolumeM3(tank.MinLevelM + tank.RangeM()) - tank.VolumeM3(tank.MinLevelM);
        return Math.Max(volumeM3 / tank.RangeM(), LeastAreaM2);
    }
}
