using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Pumps fill a reservoir through a rising main, and the demand empties it. It can run dry, and spill.
/// </summary>
internal sealed class LumpedReservoir : LumpedPlant
{
    private readonly Func<double, double> _surplus;

    public LumpedReservoir(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
        : base(scenario, stations, loads)
    {
        _surplus = flowM3s => Supply.HeadM(flowM3s) - BackPressureM(flowM3s);
        Station.LevelM = Spec.StartLevelM;
        foreach (Pipework station in stations)
        {
            station.EmptyLevelM = 0;
            station.OverflowLevelM = Spec.OverflowM;
        }
    }

    protected override double MoveWater()
    {
        double flowM3s = Supply.IsOpen ? Balance(_surplus) : 0;
        double outflowM3s = DemandM3s + (BurstCoefficient * Math.Sqrt(Station.LevelM));
        Station.LevelM = Math.Clamp(Station.LevelM + ((flowM3s - outflowM3s) * StepS / Spec.AreaM2), 0, Spec.OverflowM);
        Station.DischargeM = Math.Max(BackPressureM(flowM3s), 0);
        return flowM3s;
    }

    private double BackPressureM(double flowM3s) => Station.LevelM - Spec.FallM + FrictionM(flowM3s);
}
