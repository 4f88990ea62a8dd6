using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Replays the model over the time of some readings. Openings, and the heads of tanks and of reservoirs that are not
/// fitted, are taken as given. The other heads and flows are what the model must reproduce.
/// </summary>
public sealed class FieldTest
{
    private const long MostSlopes = 50_000_000;

    private readonly PipeNetwork _network;
    private readonly IReadOnlyList<Moment> _moments;
    private readonly HashSet<int> _fittedSources;

    public FieldTest(PipeNetwork network, IReadOnlyList<Moment> moments, IReadOnlyList<Unknown> unknowns)
    {
        _network = network;
        _moments = moments;
        Unknowns = unknowns;
        _fittedSources =
        [
            .. unknowns.Where(unknown => unknown.Kind == Fitted.SourceHead).SelectMany(unknown => unknown.Members),
        ];
        Readings = [.. moments.SelectMany(moment => moment.Observations).Where(IsTarget)];
        if (Readings.Count == 0)
        {
            throw new InputException(
                "There is nothing to fit to: the readings hold no flow, and no head at a junction.");
        }

        if ((long)Readings.Count * unknowns.Count > MostSlopes)
        {
            throw new InputException(
                $"Readings times values to fit may be at most {MostSlopes:N0}. Use fewer days or fewer groups.");
        }
    }

    public IReadOnlyList<Unknown> Unknowns { get; }

    public IReadOnlyList<Observation> Readings { get; }

    /// <summary>Stops a long fit between two steps of the model.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The model's counterpart of each reading. Without values, for the model as it is.</summary>
    public double[] Predict(double[]? values) => Replay(values, null, null);

    /// <summary>When each of the readings was taken, as its file has it.</summary>
    internal IEnumerable<double> FileTimesS() =>
        _moments.SelectMany(moment => moment.Observations.Where(IsTarget).Select(_ => moment.FileTimeS));

    /// <param name="slopes">Gets a row for each reading: its slopes against the scaled unknowns.</param>
    /// <param name="prepare">Changes the solver before it starts.</param>
    internal double[] Replay(double[]? values, List<double[]>? slopes, Action<SteadySolver>? prepare)
    {
        var run = new SteeredRun(_network);
        prepare?.Invoke(run.Solver);
        SetPipes(run.Solver, values);
        SlopeTracker? tracker = slopes is null ? null : new SlopeTracker(_network, Unknowns, values!);
        List<double> predicted = new(Readings.Count);
        foreach (Moment moment in _moments)
        {
            while (run.TimeS < moment.TimeS)
            {
                long fromS = run.TimeS;
                Solve(run, values, tracker);
                run.StepTowards(moment.TimeS);
                tracker?.FillTanks(run.Solver, run.TimeS - fromS);
            }

            Impose(moment, run.Solver, tracker);
            Sensor[] targets = [.. moment.Observations.Where(IsTarget).Select(reading => reading.Sensor)];
            Solve(run, values, null);
            predicted.AddRange(targets.Select(sensor => sensor.ValueIn(run.Solver)));
            slopes?.AddRange(tracker!.Take(run, targets));
        }

        return [.. predicted];
    }

    internal string NameOf(Sensor sensor) => sensor.IdIn(_network);

    private bool IsTarget(Observation reading) =>
        reading.Sensor.Quantity == Quantity.Flow || (reading.Sensor.Quantity == Quantity.Head
        && (_network.Nodes[reading.Sensor.Index] is Junction || _fittedSources.Contains(reading.Sensor.Index)));

    private void SetPipes(SteadySolver solver, double[]? values)
    {
        foreach (
            (Unknown unknown, double value) in Unknowns
                .Zip(values ?? [])
                .Where(each => each.First.Kind != Fitted.SourceHead))
        {
            Action<Pipe, double> set = unknown.Kind == Fitted.Roughness ? solver.SetRoughness : solver.SetDiameter;
            foreach (int pipe in unknown.Members)
            {
                set((Pipe)_network.Links[pipe], value);
            }
        }
    }

    private void Solve(SteeredRun run, double[]? values, SlopeTracker? tracker)
    {
        Cancellation.ThrowIfCancellationRequested();
        foreach (
            (Unknown unknown, double headM) in Unknowns
                .Zip(values ?? [])
                .Where(each => each.First.Kind == Fitted.SourceHead))
        {
            var source = (Reservoir)_network.Nodes[unknown.Members[0]];
            run.Solver.SetSourceHead(source, headM * SlopeTracker.HeadFactor(source, run));
        }

        run.Solver.Settle();
        tracker?.Take(run, []);
    }

    private void Impose(Moment moment, SteadySolver solver, SlopeTracker? tracker)
    {
        foreach (Observation given in moment.Observations.Where(reading => !IsTarget(reading)))
        {
            given.Operate(solver);
            switch (given.Sensor.Quantity == Quantity.Head ? _network.Nodes[given.Sensor.Index] : null)
            {
                case Tank tank:
                    solver.SetSourceHead(
                        tank,
                        tank.ElevationM + Math.Clamp(given.Value - tank.ElevationM, tank.MinLevelM, tank.MaxLevelM));
                    tracker?.Pin(tank);
                    break;
                case Reservoir reservoir:
                    solver.SetSourceHead(reservoir, given.Value);
                    break;
            }
        }
    }
}
