using EdgePump.Common;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>What the lumped models share: one station supplies one demand, and any others only measure.</summary>
internal abstract class LumpedPlant : IPlant
{
    private const double DefaultStepS = 0.05;

    private readonly Scenario _scenario;
    private readonly Loads _loads;
    private readonly DemandNoise _noise;
    private readonly Pipework[] _onlookers;
    private double _resistanceFactor = 1;

    protected LumpedPlant(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
    {
        Pipework[] suppliers = [.. stations.Where(station => station.Motors.Count > 0 || station.HasValve)];
        if (suppliers.Length != 1)
        {
            throw InputException.InFile(scenario.Name,
                $"the lumped plant needs exactly one station with pumps or a valve, not {suppliers.Length}. "
                + "For more, use a network.");
        }

        _scenario = scenario;
        _loads = loads;
        _noise = new DemandNoise(scenario, 1);
        Station = suppliers[0];
        _onlookers = [.. stations.Except(suppliers)];
        StepS = scenario.StepS ?? DefaultStepS;
        Supply = new LumpedSupply(Spec, Station, StepS);
    }

    public double StepS { get; }

    protected LumpedSpec Spec => _scenario.Lumped;

    protected Pipework Station { get; }

    protected LumpedSupply Supply { get; }

    protected double DemandM3s { get; private set; }

    protected double BurstCoefficient { get; private set; }

    public static IPlant Create(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
    {
        LumpedPlant plant = scenario.Lumped.Model == LumpedModel.Reservoir
            ? new LumpedReservoir(scenario, stations, loads)
            : new LumpedMain(scenario, stations, loads);
        plant.Advance(-scenario.RunInS);
        return plant;
    }

    public void Advance(double timeS)
    {
        TakeLoads(timeS);
        Supply.Advance(_loads.SourceRiseM);
        double flowM3s = MoveWater();
        (Station.FlowM3h, Station.LiftM, Station.SuctionM) = (flowM3s * 3600, Supply.LiftM(flowM3s), Supply.SourceM);
        foreach (Pipework other in _onlookers)
        {
            other.DischargeM = Station.DischargeM;
            other.EndM = Station.EndM;
            other.LevelM = Station.LevelM;
            other.FlowM3h = Station.FlowM3h;
            other.SuctionM = Station.SuctionM;
        }
    }

    /// <summary>Sets the pressures and the level, and returns the station's flow in m3/s.</summary>
    protected abstract double MoveWater();

    protected double FrictionM(double flowM3s) =>
        _resistanceFactor * Spec.Resistance * Math.Pow(flowM3s, Spec.Exponent);

    /// <summary>
    /// The flow at which a surplus that falls with flow is zero; none when there is no surplus to start it.
    /// </summary>
    protected static double Balance(Func<double, double> surplus)
    {
        double low = 0;
        double high = 0.01;
        if (surplus(0) <= 0)
        {
            return 0;
        }

        for (; surplus(high) > 0 && high < 1000; high *= 2)
        {
            low = high;
        }

        while (high - low > 1e-9 * high)
        {
            double middle = (low + high) / 2;
            (low, high) = surplus(middle) > 0 ? (middle, high) : (low, middle);
        }

        return low;
    }

    private void TakeLoads(double timeS)
    {
        _noise.MoveTo(timeS);
        double demandM3h = _scenario.Demand.FlowM3h * _loads.DemandFactorAt(timeS) * _noise[0];
        foreach (Draw draw in _loads.Draws)
        {
            demandM3h += Loads.FlowM3hAt(draw, timeS);
        }

        DemandM3s = Math.Max(demandM3h, 0) / 3600;
        BurstCoefficient = 0;
        foreach (Burst burst in _loads.Bursts)
        {
            BurstCoefficient += Loads.CoefficientAt(burst, timeS);
        }

        _resistanceFactor = 1;
        foreach (Closure closure in _loads.Closures)
        {
            double factor = closure.ResistanceFactor ?? throw InputException.InFile(
                _scenario.Name, "on the lumped plant, each [[closure]] needs a 'resistance_factor'.");
            _resistanceFactor += (factor - 1) * closure.ShareAt(timeS);
        }
    }
}
