using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// The forward model of a calibration. It simulates the network over the period of a field survey, with trial values
/// for the unknowns, and gives the model's value for each reading.
/// </summary>
/// <remarks>
/// The readings are of two kinds. Inputs are imposed on the model: valve openings, pump speeds, tank levels, and the
/// heads of reservoirs that are not being fitted. Targets are what the model must reproduce: flows, heads at junctions,
/// and the heads of reservoirs that are being fitted.
/// </remarks>
public sealed class FieldTest
{
    /// <summary>The Jacobian is dense, with a row for each target and a column for each unknown.</summary>
    private const long MaxJacobianEntries = 50_000_000;

    private readonly PipeNetwork _network;
    private readonly IReadOnlyList<Moment> _moments;
    private readonly HashSet<int> _fittedReservoirs;

    /// <param name="moments">The survey's readings, in order of time.</param>
    /// <exception cref="InputException">There is no target to fit to, or the problem is too large.</exception>
    public FieldTest(PipeNetwork network, IReadOnlyList<Moment> moments, IReadOnlyList<Unknown> unknowns)
    {
        _network = network;
        _moments = moments;
        _fittedReservoirs =
            [.. unknowns.Where(unknown => unknown.Kind == Fitted.SourceHead).SelectMany(unknown => unknown.Members)];
        Unknowns = unknowns;
        Readings = [.. moments.SelectMany(moment => moment.Observations).Where(IsTarget)];
        if (Readings.Count == 0)
        {
            throw new InputException(
                "There is nothing to fit to: the readings hold no flow, and no head at a junction.");
        }

        if ((long)Readings.Count * unknowns.Count > MaxJacobianEntries)
        {
            throw new InputException($"Readings times values to fit may be at most {MaxJacobianEntries:N0}. "
                + "Use fewer days or fewer groups.");
        }
    }

    public IReadOnlyList<Unknown> Unknowns { get; }

    /// <summary>The target readings, in order of time.</summary>
    public IReadOnlyList<Observation> Readings { get; }

    /// <summary>Stops a long fit between two time steps of the model.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The model's value for each of <see cref="Readings"/>, in m or m3/s.</summary>
    /// <param name="values">A value for each of <see cref="Unknowns"/>, or null for the model as it is.</param>
    public double[] Predict(double[]? values) => Simulate(new SteeredRun(_network), values ?? [], sensitivities: null);

    /// <summary>
    /// Predicts the readings after the caller has changed something else in the model, such as a demand.
    /// </summary>
    internal double[] PredictWith(double[] values, Action<SteadySolver> changeModel)
    {
        var run = new SteeredRun(_network);
        changeModel(run.Solver);
        return Simulate(run, values, sensitivities: null);
    }

    /// <summary>Predicts the readings, with each one's derivatives with respect to the scaled unknowns.</summary>
    internal (double[] Predicted, List<double[]> Jacobian) PredictWithJacobian(double[] values)
    {
        var sensitivities = new ForwardSensitivities(_network, Unknowns, values);
        double[] predicted = Simulate(new SteeredRun(_network), values, sensitivities);
        return (predicted, sensitivities.Jacobian);
    }

    /// <summary>The time of each of <see cref="Readings"/>, as its file has it.</summary>
    internal IEnumerable<double> FileTimesS() =>
        _moments.SelectMany(moment => moment.Observations.Where(IsTarget).Select(_ => moment.FileTimeS));

    internal string NameOf(Sensor sensor) => sensor.IdIn(_network);

    private double[] Simulate(SteeredRun run, double[] values, ForwardSensitivities? sensitivities)
    {
        SetPipes(run.Solver, values);
        List<double> predicted = new(Readings.Count);
        foreach (Moment moment in _moments)
        {
            while (run.TimeS < moment.TimeS)
            {
                long fromS = run.TimeS;
                Solve(run, values);
                sensitivities?.Linearise(run, targets: []);
                run.StepTowards(moment.TimeS);
                sensitivities?.IntegrateTankLevels(run.Solver, run.TimeS - fromS);
            }

            ImposeInputs(moment, run.Solver, sensitivities);
            Solve(run, values);
            Sensor[] targets = [.. moment.Observations.Where(IsTarget).Select(reading => reading.Sensor)];
            predicted.AddRange(targets.Select(sensor => sensor.ValueIn(run.Solver)));
            sensitivities?.Linearise(run, targets);
        }

        return [.. predicted];
    }

    private bool IsTarget(Observation reading) => reading.Sensor switch
    {
        { Quantity: Quantity.Flow } => true,
        { Quantity: Quantity.Head, Index: int node } =>
            _network.Nodes[node] is Junction || _fittedReservoirs.Contains(node),
        _ => false,
    };

    private void SetPipes(SteadySolver solver, double[] values)
    {
        foreach ((Unknown unknown, double value) in Unknowns.Zip(values))
        {
            if (unknown.Kind == Fitted.SourceHead)
            {
                continue;
            }

            Action<Pipe, double> set = unknown.Kind == Fitted.Roughness ? solver.SetRoughness : solver.SetDiameter;
            foreach (int pipe in unknown.Members)
            {
                set((Pipe)_network.Links[pipe], value);
            }
        }
    }

    /// <summary>
    /// Solves the present time. The fitted heads are set anew each time, since they may follow a pattern.
    /// </summary>
    private void Solve(SteeredRun run, double[] values)
    {
        Cancellation.ThrowIfCancellationRequested();
        foreach ((Unknown unknown, double value) in Unknowns.Zip(values))
        {
            if (unknown.Kind == Fitted.SourceHead)
            {
                var reservoir = (Reservoir)_network.Nodes[unknown.Members[0]];
                run.Solver.SetSourceHead(reservoir, value * ForwardSensitivities.HeadPatternFactor(reservoir, run));
            }
        }

        run.Solver.Settle();
    }

    private void ImposeInputs(Moment moment, SteadySolver solver, ForwardSensitivities? sensitivities)
    {
        foreach (Observation input in moment.Observations.Where(reading => !IsTarget(reading)))
        {
            Node? node = input.Sensor.Quantity == Quantity.Head ? _network.Nodes[input.Sensor.Index] : null;
            if (input.Sensor.Quantity == Quantity.Opening)
            {
                input.ApplyOpening(solver);
            }
            else if (node is Tank tank)
            {
                double levelM = Math.Clamp(input.Value - tank.ElevationM, tank.MinLevelM, tank.MaxLevelM);
                solver.SetSourceHead(tank, tank.ElevationM + levelM);
                sensitivities?.ResetLevel(tank);
            }
            else if (node is Reservoir reservoir)
            {
                solver.SetSourceHead(reservoir, input.Value);
            }
        }
    }
}
