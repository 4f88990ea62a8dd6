using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// One main: the discharge pressure reaches the end through a dead time and a lag, and friction acts there at once.
/// Customers get their whole demand from 10 m of discharge up, and less below it, so that a stopped station has a
/// pressure of 0.
/// </summary>
internal sealed class LumpedMain : LumpedPlant, ISupplyCapacity
{
    private const double FullSupplyM = 10;

    private readonly Func<double, double> _surplus;
    private readonly double[] _travelling;
    private readonly double _lagShare;
    private int _oldest;
    private double _arrivedM = double.NaN;
    private double _storageM2s;

    public LumpedMain(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
        : base(scenario, stations, loads)
    {
        _surplus = flowM3s => TakenM3s(Supply.HeadM(flowM3s)) - flowM3s;
        _travelling = new double[(int)Math.Round(Spec.DeadTimeS / StepS) + 1];
        _lagShare = Lag.Share(StepS, Spec.LagS);
        Station.DischargeM = 0;
    }

    public double BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS)
    {
        double flowM3s = Balance(flow => OutflowM3s(Math.Min(Supply.BestHeadM(flow, limits), limits.CapM)) - flow);
        double dischargeM = Math.Min(Supply.BestHeadM(flowM3s, limits), limits.CapM);
        return Spec.Model == LumpedModel.Lag ? Spec.Gain * dischargeM : dischargeM - FrictionM(flowM3s) + Spec.FallM;
    }

    protected override double MoveWater()
    {
        double flowM3s = Supply.IsOpen ? SuppliedM3s() : 0;
        double dischargeM = flowM3s > 0 ? Supply.HeadM(flowM3s) : UnfedPressureM();
        Station.DischargeM = Math.Max(dischargeM, 0);

        // The vessel comes in after the first step, so that a warm start finds it charged.
        _storageM2s = Spec.VesselM3PerM / StepS;
        double arrivedM = Travel(Station.DischargeM);
        Station.EndM = Spec.Model == LumpedModel.Lag
            ? Spec.Gain * arrivedM
            : Math.Max(arrivedM - FrictionM(OutflowM3s(Station.DischargeM)) + Spec.FallM, 0);
        return flowM3s;
    }

    private double SuppliedM3s() =>
        _storageM2s == 0 && BurstCoefficient == 0 && Supply.HeadM(DemandM3s) >= FullSupplyM
            ? DemandM3s
            : Balance(_surplus);

    private double UnfedPressureM()
    {
        double heldM = _storageM2s > 0 ? Station.DischargeM - (OutflowM3s(Station.DischargeM) / _storageM2s) : 0;
        return Supply.IsOpen ? Math.Max(heldM, Supply.HeadM(0)) : heldM;
    }

    private double OutflowM3s(double pressureM) => pressureM > 0
        ? (DemandM3s * Math.Sqrt(Math.Min(pressureM / FullSupplyM, 1))) + (BurstCoefficient * Math.Sqrt(pressureM))
        : 0;

    private double TakenM3s(double pressureM) =>
        OutflowM3s(pressureM) + (_storageM2s * (pressureM - Station.DischargeM));

    private double Travel(double dischargeM)
    {
        if (double.IsNaN(_arrivedM))
        {
            Array.Fill(_travelling, _arrivedM = dischargeM);
        }

        _travelling[_oldest] = dischargeM;
        _oldest = (_oldest + 1) % _travelling.Length;
        return _arrivedM = Lag.Follow(_arrivedM, _travelling[_oldest], _lagShare);
    }
}
