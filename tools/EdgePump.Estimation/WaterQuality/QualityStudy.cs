using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Estimation.WaterQuality;

/// <summary>The lowest chlorine dose that keeps a required residual at every consumer.</summary>
/// <param name="DoseMgL">The dose at all sources, or NaN if even the highest dose is not enough.</param>
/// <param name="Limiting">The junction with the lowest residual, which decides the dose.</param>
public sealed record LeastDose(double DoseMgL, Junction Limiting);

/// <summary>
/// Solves a network's hydraulics once and keeps the flows, so that many water-quality models can be run on them. That
/// is what fitting reaction constants and searching for a dose need.
/// </summary>
public sealed class QualityStudy
{
    /// <summary>The upper end of the search for a dose.</summary>
    public const double HighestDoseMgL = 20;

    private const double DoseResolutionMgL = 0.005;
    private const long AssessedSpanS = 86_400;
    private const long AssessmentIntervalS = 3600;
    private const long MaxStoredFlows = 100_000_000;

    private readonly FlowField[] _fields;
    private readonly CancellationToken _cancellation;

    /// <param name="endS">The end of the simulation, in seconds from the model's start.</param>
    /// <param name="isSteady">Takes the flows at <paramref name="endS"/> to last for ever.</param>
    /// <exception cref="InputException">The run is too long to keep its flows in memory.</exception>
    public QualityStudy(PipeNetwork network, long endS, bool isSteady, CancellationToken cancellation = default)
    {
        double stepCount = (double)endS / Math.Min(network.Times.HydraulicStepS, network.Times.PatternStepS);
        if (!isSteady && stepCount * network.Links.Count > MaxStoredFlows)
        {
            throw new InputException($"The run would keep more than {MaxStoredFlows:N0} flows. Make it shorter.");
        }

        var run = new ExtendedPeriodRun(network) { EndS = endS };
        IEnumerable<FlowField> fields = FlowField.Of(run).TakeWhile(_ => !cancellation.IsCancellationRequested);
        _fields = [.. isSteady ? fields.TakeLast(1) : fields];
        cancellation.ThrowIfCancellationRequested();
        _cancellation = cancellation;
        IsSteady = isSteady;
        Warnings = run.Warnings;

        long intervals = isSteady ? 0 : Math.Min(endS, AssessedSpanS) / AssessmentIntervalS;
        long firstS = endS - (intervals * AssessmentIntervalS);
        JudgedTimesS = [.. Enumerable.Range(0, (int)intervals + 1).Select(k => firstS + (k * AssessmentIntervalS))];
        Users = [.. network.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0))];
    }

    public bool IsSteady { get; }

    /// <summary>The flows at the end of the simulation.</summary>
    public FlowField LastField => _fields[^1];

    /// <summary>
    /// The times at which quality is assessed: each hour of the last day, by when the water that was in the pipes at
    /// the start should have left. A steady study has only its end time.
    /// </summary>
    public IReadOnlyList<long> JudgedTimesS { get; }

    /// <summary>The consumers: the junctions at which water is drawn.</summary>
    public IReadOnlyList<Junction> Users { get; }

    /// <summary>The warnings of the hydraulic simulation.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Runs a quality model, and gives the water at every node for each of the times.</summary>
    /// <param name="timesS">Seconds from the model's start, in ascending order.</param>
    public IEnumerable<Water[]> Run(QualityModel model, IEnumerable<long> timesS)
    {
        _cancellation.ThrowIfCancellationRequested();
        if (IsSteady)
        {
            Water[] steady = SteadyQuality.Solve(model, LastField);
            foreach (long _ in timesS)
            {
                yield return steady;
            }
        }
        else
        {
            using var run = new QualityRun(model, _fields);
            foreach (long timeS in timesS)
            {
                run.AdvanceTo(timeS, _cancellation);
                yield return [.. run.Water];
            }
        }
    }

    /// <summary>Pairs each sample of one quantity with the model's value. Nodes without water are left out.</summary>
    public (double Sampled, double Modelled)[] Compare(
        QualityModel model,
        IReadOnlyList<Moment> samples,
        Quantity quantity)
    {
        List<(double Sampled, double Modelled)> pairs = [];
        IEnumerable<Water[]> results = Run(model, samples.Select(moment => moment.TimeS));
        foreach ((Moment moment, Water[] waterAtNodes) in samples.Zip(results))
        {
            foreach (Observation sample in moment.Observations.Where(each => each.Sensor.Quantity == quantity))
            {
                Water water = waterAtNodes[sample.Sensor.Index];
                double modelled = quantity == Quantity.Thm ? water.ThmUgL : water.Value;
                if (!double.IsNaN(modelled))
                {
                    pairs.Add((sample.Value, modelled));
                }
            }
        }

        return [.. pairs];
    }

    /// <summary>
    /// Finds, by bisection to 0.005 mg/L, the lowest dose at all sources that keeps a minimum residual at every
    /// consumer and at every assessed time.
    /// </summary>
    /// <exception cref="CannotCompleteException">No water is drawn anywhere.</exception>
    public LeastDose FindLeastDose(QualityModel model, double minimumMgL)
    {
        ChlorineResidual atSufficientDose = LowestResidual(model, HighestDoseMgL);
        if (atSufficientDose.ValueMgL < minimumMgL)
        {
            return new LeastDose(double.NaN, atSufficientDose.Consumer);
        }

        double sufficientMgL = HighestDoseMgL;
        double insufficientMgL = 0;
        while (sufficientMgL - insufficientMgL > DoseResolutionMgL)
        {
            double doseMgL = (sufficientMgL + insufficientMgL) / 2;
            ChlorineResidual lowest = LowestResidual(model, doseMgL);
            if (lowest.ValueMgL >= minimumMgL)
            {
                sufficientMgL = doseMgL;
                atSufficientDose = lowest;
            }
            else
            {
                insufficientMgL = doseMgL;
            }
        }

        return new LeastDose(sufficientMgL, atSufficientDose.Consumer);
    }

    private ChlorineResidual LowestResidual(QualityModel model, double doseMgL)
    {
        IEnumerable<Water[]> results = Run(model.WithDose(doseMgL) with { Thm = null }, JudgedTimesS);
        IEnumerable<ChlorineResidual> residuals = results
            .SelectMany(water => Users.Select(consumer => new ChlorineResidual(consumer, water[consumer.Index].Value)))
            .Where(residual => !double.IsNaN(residual.ValueMgL));
        return residuals.MinBy(residual => residual.ValueMgL)
            ?? throw new CannotCompleteException("No water is drawn anywhere, so there is no dose to find.");
    }

    private sealed record ChlorineResidual(Junction Consumer, double ValueMgL);
}
