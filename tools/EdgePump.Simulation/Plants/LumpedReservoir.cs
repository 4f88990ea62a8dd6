using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Pumps that fill a reservoir through a rising main, while the demand empties it. In each step dt, the flow Q (m3/s)
/// is where the supply curve H meets the system curve, and the level L (m) follows by the explicit Euler method:
/// <code>
///   H(Q) = L - FallM + friction(Q)
///   L   += (Q - demand - C sqrt(L)) dt / AreaM2     C is the bursts' coefficient
/// </code>
/// The level stops at 0 when the reservoir runs dry, and at OverflowM when it spills.
/// </summary>
internal sealed class LumpedReservoir : LumpedPlant
{
    private readonly Func<double, double> _spareHeadM;

    public LumpedReservoir(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
        : base(scenario, stations, loads)
    {
        _spareHeadM = flowM3s => Supply.HeadM(flowM3s) - SystemHeadM(flowM3s);
        Station.LevelM = Spec.StartLevelM;
        foreach (Pipework station in stations)
        {
            station.EmptyLevelM = 0;
            station.OverflowLevelM = Spec.OverflowM;
        }
    }

    protected override double SolveStep()
    {
        double flowM3s = Supply.IsOpen ? SolveFlowM3s(_spareHeadM) : 0;
        double outflowM3s = DemandM3s + (BurstCoefficient * Math.Sqrt(Station.LevelM));
        Station.LevelM = Math.Clamp(Station.LevelM + ((flowM3s - outflowM3s) * StepS / Spec.AreaM2), 0, Spec.OverflowM);
        Station.DischargeM = Math.Max(SystemHeadM(flowM3s), 0);
        return flowM3s;
    }

    private double SystemHeadM(double flowM3s) => Station.LevelM - Spec.FallM + FrictionM(flowM3s);
}
