using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>The network as a function of the filter's drivers, with its slopes against them.</summary>
internal sealed class DrivenNetwork
{
    /// <summary>
    /// A tank this near its brim or floor stays there, or each small correction would open and shut its inlet.
    /// </summary>
    private const double TankSlackM = 0.03;

    private readonly PipeNetwork _network;
    private readonly StateModel _model;
    private readonly ParameterVector _change;
    private readonly double[] _headChangeM;
    private readonly double[] _flowChangeM3s;

    /// <summary>By zone and member: what the model's patterns ask for at the present time.</summary>
    private readonly double[][] _patternedM3s;

    public DrivenNetwork(PipeNetwork network, StateModel model)
    {
        _network = network;
        _model = model;
        Run = new SteeredRun(network);
        _change = new ParameterVector(network);
        _headChangeM = new double[network.Nodes.Count];
        _flowChangeM3s = new double[network.Links.Count];
        _patternedM3s = Array.ConvertAll(model.Zones, zone => new double[zone.Members.Length]);
        HeadSlopes = Vectors.Matrix(network.Nodes.Count, model.Drivers.Length);
        FlowSlopes = Vectors.Matrix(network.Links.Count, model.Drivers.Length);
        DrawM3s = new double[network.Nodes.Count];
        InflowM3s = new double[network.Nodes.Count];
    }

    public SteeredRun Run { get; }

    public SteadySolver Solver => Run.Solver;

    /// <summary>By node and driver, as of the last <see cref="Linearise"/>.</summary>
    public double[][] HeadSlopes { get; }

    public double[][] FlowSlopes { get; }

    public double[] DrawM3s { get; }

    /// <summary>By node, and negative.</summary>
    public double[] InflowM3s { get; }

    public double[] SlopesOf(Sensor sensor) =>
        (sensor.Quantity == Quantity.Head ? HeadSlopes : FlowSlopes)[sensor.Index];

    /// <summary>To be called when the run has moved.</summary>
    public void TakeTime()
    {
        long period = _network.Times.PatternPeriodAt(Run.TimeS);
        double[] factors = new double[_model.Zones.Length];
        foreach ((int index, Zone zone) in _model.Zones.Index())
        {
            for (int member = 0; member < zone.Members.Length; member++)
            {
                _patternedM3s[index][member] = PatternedM3s(zone.Members[member].Junction, zone.IsInflow, period);
                factors[index] += _patternedM3s[index][member] / zone.MeanM3s;
            }
        }

        _model.SetTime(Run.TimeS, factors);
    }

    public void Solve(double[] terms)
    {
        double[] values = _model.ToDrivers(terms);
        for (int index = 0; index < values.Length; index++)
        {
            switch (_model.Drivers[index])
            {
                case Zone zone:
                    SetDemands(zone, _patternedM3s[index], values[index]);
                    break;
                case Source { Node: Reservoir reservoir }:
                    double factor = reservoir.HeadPattern?.FactorIn(_network.Times.PatternPeriodAt(Run.TimeS)) ?? 1;
                    Solver.SetSourceHead(reservoir, (reservoir.ElevationM * factor) + values[index]);
                    break;
                case Source { Node: Tank tank }:
                    SetLevel(tank, Math.Clamp(values[index], tank.MinLevelM, tank.MaxLevelM));
                    break;
            }
        }

        Solver.Settle();
    }

    public void Linearise()
    {
        var sensitivities = new Sensitivities(Solver);
        foreach ((int index, Driver driver) in _model.Drivers.Index())
        {
            _change.Clear();
            if (driver is Source source)
            {
                _change.SourceHeadM[source.Node.Index] = 1;
            }

            foreach ((Junction junction, double meanM3s) in (driver as Zone)?.Members ?? [])
            {
                _change.DemandM3s[junction.Index] = meanM3s;
            }

            sensitivities.Respond(_change, _headChangeM, _flowChangeM3s);
            SetColumn(HeadSlopes, index, _headChangeM);
            SetColumn(FlowSlopes, index, _flowChangeM3s);
        }
    }

    private static void SetColumn(double[][] matrix, int column, double[] values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            matrix[row][column] = values[row];
        }
    }

    private double PatternedM3s(Junction junction, bool isInflow, long period)
    {
        double sum = 0;
        foreach (Demand demand in junction.Demands)
        {
            bool flowsIn = demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1) < 0;
            sum += flowsIn == isInflow ? demand.BaseM3s * (demand.Pattern?.FactorIn(period) ?? 1) : 0;
        }

        return sum * _network.Options.DemandMultiplier;
    }

    private void SetDemands(Zone zone, double[] patternedM3s, double share)
    {
        for (int member = 0; member < patternedM3s.Length; member++)
        {
            (Junction junction, double meanM3s) = zone.Members[member];
            double flowM3s = patternedM3s[member] + (share * meanM3s);
            bool turnsRound = flowM3s * meanM3s < 0 && patternedM3s[member] * meanM3s >= 0;
            (zone.IsInflow ? InflowM3s : DrawM3s)[junction.Index] = turnsRound ? 0 : flowM3s;
            Solver.SetDemand(junction, DrawM3s[junction.Index] + InflowM3s[junction.Index]);
        }
    }

    private void SetLevel(Tank tank, double levelM)
    {
        double nowM = Solver.PressureM(tank);
        bool isAtLimit = Math.Min(nowM - tank.MinLevelM, tank.MaxLevelM - nowM) < 1e-6;
        if (!isAtLimit || Math.Abs(levelM - nowM) > TankSlackM)
        {
            Solver.SetSourceHead(tank, tank.ElevationM + levelM);
        }
    }
}
