using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// A station that feeds one main, as a static flow balance followed by a first-order lag with dead time. In each step
/// dt, the station's flow Q (m3/s) and discharge pressure p (m) solve
/// <code>
/// p = H(Q)                                       the supply curve, LumpedSupply.HeadM
/// Q = out(p) + V (p - p_before) / dt             continuity; V is the vessel's VesselM3PerM
/// out(p) = D sqrt(min(p / 10 m, 1)) + C sqrt(p)  the demand D, and bursts of coefficient C
/// </code>
/// The demand falls below 10 m so that a stopped station has no pressure. With p' for p after the dead time and the
/// lag, the end pressure is p' - friction(out(p)) + FallM in the main model, and Gain p' in the lag model.
/// </summary>
internal sealed class LumpedMain : LumpedPlant, ISupplyCapacity
{
    private const double FullDemandPressureM = 10;

    // Made once, so that a step allocates nothing.
    private readonly Func<double, double> _unmetFlowM3s;

    // A ring buffer of the discharge pressures of the last dead time.
    private readonly double[] _delayLineM;
    private readonly double _lagAlpha;
    private int _delayIndex;
    private double _laggedM = double.NaN;

    // V / dt: the flow into the vessel for each metre that the pressure rises in a step.
    private double _storageM2s;

    public LumpedMain(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
        : base(scenario, stations, loads)
    {
        _unmetFlowM3s = flowM3s => OutflowAndStorageM3s(Supply.HeadM(flowM3s)) - flowM3s;
        _delayLineM = new double[(int)Math.Round(Spec.DeadTimeS / StepS) + 1];
        _lagAlpha = FirstOrderLag.Alpha(StepS, Spec.LagS);
        Station.DischargeM = 0;
    }

    public double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS)
    {
        double DischargeM(double flowM3s) => Math.Min(Supply.BestHeadM(flowM3s, limits), limits.MaxDischargeM);

        double bestFlowM3s = SolveFlowM3s(flowM3s => OutflowM3s(DischargeM(flowM3s)) - flowM3s);
        double dischargeM = DischargeM(bestFlowM3s);
        return Spec.Model == LumpedModel.Lag
            ? Spec.Gain * dischargeM
            : dischargeM - FrictionM(bestFlowM3s) + Spec.FallM;
    }

    protected override double SolveStep()
    {
        double flowM3s = Supply.IsOpen ? StationFlowM3s() : 0;
        double dischargeM = flowM3s > 0 ? Supply.HeadM(flowM3s) : PressureWithoutInflowM();
        Station.DischargeM = Math.Max(dischargeM, 0);

        // The vessel takes part only after the first step, so that a warm start finds it charged.
        _storageM2s = Spec.VesselM3PerM / StepS;
        double laggedM = DelayAndLag(Station.DischargeM);
        Station.EndM = Spec.Model == LumpedModel.Lag
            ? Spec.Gain * laggedM
            : Math.Max(laggedM - FrictionM(OutflowM3s(Station.DischargeM)) + Spec.FallM, 0);
        return flowM3s;
    }

    private double StationFlowM3s()
    {
        // In the usual case the flow is simply the demand, and no search is needed.
        bool isDemandOnly = _storageM2s == 0 && BurstCoefficient == 0;
        return isDemandOnly && Supply.HeadM(DemandM3s) >= FullDemandPressureM ? DemandM3s : SolveFlowM3s(_unmetFlowM3s);
    }

    // The vessel supplies the outflow alone, and loses pressure as it does.
    private double PressureWithoutInflowM()
    {
        double vesselM = _storageM2s > 0 ? Station.DischargeM - (OutflowM3s(Station.DischargeM) / _storageM2s) : 0;
        return Supply.IsOpen ? Math.Max(vesselM, Supply.HeadM(0)) : vesselM;
    }

    private double OutflowM3s(double pressureM) => pressureM > 0
        ? (DemandM3s * Math.Sqrt(Math.Min(pressureM / FullDemandPressureM, 1)))
            + (BurstCoefficient * Math.Sqrt(pressureM))
        : 0;

    private double OutflowAndStorageM3s(double pressureM) =>
        OutflowM3s(pressureM) + (_storageM2s * (pressureM - Station.DischargeM));

    private double DelayAndLag(double dischargeM)
    {
        // The run starts from a steady state.
        if (double.IsNaN(_laggedM))
        {
            _laggedM = dischargeM;
            Array.Fill(_delayLineM, dischargeM);
        }

        _delayLineM[_delayIndex] = dischargeM;
        _delayIndex = (_delayIndex + 1) % _delayLineM.Length;
        _laggedM = FirstOrderLag.Step(_laggedM, _delayLineM[_delayIndex], _lagAlpha);
        return _laggedM;
    }
}
