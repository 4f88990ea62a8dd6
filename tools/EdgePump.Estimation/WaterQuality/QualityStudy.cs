using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Estimation.WaterQuality;

/// <param name="Limiting">The junction that decides it.</param>
/// <param name="DoseMgL">NaN where even the highest dose is not enough.</param>
public sealed record LeastDose(double DoseMgL, Junction Limiting);

/// <summary>One solved set of flows, steady or over time, through which many models of quality can be run.</summary>
public sealed class QualityStudy
{
    public const double HighestDoseMgL = 20;

    private const long JudgedS = 86_400, JudgedEveryS = 3600, MostStoredFlows = 100_000_000;
    private const double DoseResolutionMgL = 0.005;

    private readonly FlowField[] _fields;
    private readonly CancellationToken _cancellation;

    /// <param name="isSteady">Takes the flow that holds at <paramref name="endS"/> as lasting for ever.</param>
    public QualityStudy(PipeNetwork network, long endS, bool isSteady, CancellationToken cancellation = default)
    {
        if (!isSteady && (double)endS / Math.Min(network.Times.HydraulicStepS,
            network.Times.PatternStepS) * network.Links.Count > MostStoredFlows)
        {
            throw new InputException($"The run would keep more than {MostStoredFlows:N0} flows. Make it shorter.");
        }

        var run = new ExtendedPeriodRun(network) { EndS = endS };
        IEnumerable<FlowField> fields = FlowField.Of(run).TakeWhile(_ => !cancellation.IsCancellationRequested);
        _fields = [.. isSteady ? fields.TakeLast(1) : fields];
        IsSteady = isSteady;
        _cancellation = cancellation;
        Warnings = run.Warnings;
        cancellation.ThrowIfCancellationRequested();
        long hours = isSteady ? 0 : Math.Min(endS, JudgedS) / JudgedEveryS;
        JudgedTimesS = [.. Enumerable.Range(0, (int)hours + 1).Select(hour => endS - ((hours - hour) * JudgedEveryS))];
        Users = [.. network.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0))];
    }

    public bool IsSteady { get; }

    public FlowField LastField => _fields[^1];

    /// <summary>Each hour of the last day, by when the initial water should be gone; or the one steady time.</summary>
    public IReadOnlyList<long> JudgedTimesS { get; }

    /// <summary>The junctions at which people draw water.</summary>
    public IReadOnlyList<Junction> Users { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The water at every node, at each of the rising times.</summary>
    public IEnumerable<Water[]> Run(QualityModel model, IEnumerable<long> timesS)
    {
        _cancellation.ThrowIfCancellationRequested();
        Water[]? steady = IsSteady ? SteadyQuality.Solve(model, LastField) : null;
        using QualityRun? run = IsSteady ? null : new QualityRun(model, _fields);
        foreach (long timeS in timesS)
        {
            run?.AdvanceTo(timeS, _cancellation);
            yield return steady ?? [.. run!.Water];
        }
    }

    /// <summary>Each sample of one quantity beside the model's value, where the model has one.</summary>
    public (double Sampled, double Modelled)[] Compare(
        QualityModel model,
        IReadOnlyList<Moment> samples,
        Quantity quantity) =>
        [
            .. samples
                .Zip(Run(model, samples.Select(moment => moment.TimeS)))
                .SelectMany(pair =>
                    pair.First.Observations.Where(sample => sample.Sensor.Quantity == quantity)
                        .Select(sample =>
                            (
                                sample.Value,
                                quantity == Quantity.Thm
                                    ? pair.Second[sample.Sensor.Index].ThmUgL
                                    : pair.Second[sample.Sensor.Index].Value)))
                .Where(pair => !double.IsNaN(pair.Item2)),
        ];

    /// <summary>
    /// The least dose at all sources that keeps a minimum wherever water is drawn, at all the judged times.
    /// </summary>
    public LeastDose FindLeastDose(QualityModel model, double minimumMgL)
    {
        double enoughMgL = HighestDoseMgL;
        double tooLittleMgL = 0;
        (double lowestMgL, Junction limiting) = Lowest(model, enoughMgL);
        if (lowestMgL < minimumMgL)
        {
            return new LeastDose(double.NaN, limiting);
        }

        while (enoughMgL - tooLittleMgL > DoseResolutionMgL)
        {
            double doseMgL = (enoughMgL + tooLittleMgL) / 2;
            (lowestMgL, Junction at) = Lowest(model, doseMgL);
            (enoughMgL, tooLittleMgL, limiting) = lowestMgL >= minimumMgL
                ? (doseMgL, tooLittleMgL, at)
                : (enoughMgL, doseMgL, limiting);
        }

        return new LeastDose(enoughMgL, limiting);
    }

    private (double MgL, Junction At) Lowest(QualityModel model, double doseMgL) =>
        Run(model.WithDose(doseMgL) with { Thm = null }, JudgedTimesS)
            .SelectMany(water => Users.Select(user => (MgL: water[user.Index].Value, At: user)))
                .Where(each => !double.IsNaN(each.MgL))
            .OrderBy(each => each.MgL).FirstOrDefault() is { At: not null } lowest
            ? lowest
            : throw new CannotCompleteException("No water is drawn anywhere, so there is no dose to find.");
}
