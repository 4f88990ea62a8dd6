namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Trains the three models and their thresholds on a stretch of a record.</summary>
internal sealed class WatchTrainer
{
    private const int Centres = 64;
    private const double EventSpreads = 3.5;
    private const double SpoiltDayShare = 0.2;

    // No meter is better than this share of the mean flow, however smooth its record.
    private const double LeastSpreadShare = 0.005;

    private static readonly double[] Gammas = [0.004, 0.015, 0.06];
    private static readonly double[] Ridges = [0.3, 3, 30];

    private readonly WatchRecord _record;
    private readonly int _from;
    private readonly int[] _slots;
    private readonly double[] _flow;
    private readonly SlotStatistics _statistics;
    private readonly double _leastSpread;

    public WatchTrainer(WatchRecord record, int from, int until)
    {
        WatchStep[] steps = [.. Enumerable.Range(from, until - from).Select(index => record[index])];
        _record = record;
        _from = from;
        _slots = Array.ConvertAll(steps, step => step.Slot);
        _flow = Array.ConvertAll(steps, step => step.Use == StepUse.Normal ? step.Flow : double.NaN);
        _statistics = new SlotStatistics(_slots, record.StepsPerDay);
        _leastSpread = Math.Max(LeastSpreadShare * Robust.Quantile(_flow.Select(Math.Abs), 0.6), 1e-9);
    }

    public long UntilS => _record.TimeAt(_from + _flow.Length);

    public double DaysOfReadings => (double)_flow.Count(double.IsFinite) / _record.StepsPerDay;

    /// <summary>The kernels' widths are searched once, and kept from <paramref name="previous"/> after that.</summary>
    public WatchModel Train(WatchOptions options, WatchModel? previous)
    {
        double[] normal = WithoutEvents();
        double[] profile = _statistics.Mean(normal);
        var baseline = new Baseline(profile, _record);
        double[] excess = [.. _flow.Select((flow, step) => flow - baseline.Next(_from + step))];
        double[] normalExcess = [.. excess.Zip(normal, (value, flow) => double.IsNaN(flow) ? double.NaN : value)];
        double[] spread = _statistics.Spread(normalExcess, _leastSpread);
        double[] tamed = [.. excess.Select((value, step) => WatchModel.Tame(value, spread[_slots[step]]))];
        double scale = spread.Average();

        var thresholds = new Thresholds(_record, _slots, profile, _leastSpread);
        Judge[] judges =
        [
            .. Enum.GetValues<FlowModel>()
                .Select(model =>
                {
                    (KernelRidge? kernel, double[] predicted) =
                        model == FlowModel.Profile
                            ? (null, new double[excess.Length])
                            : FitKernel(
                                new LagFeatures(model, _record, scale),
                                tamed,
                                normal,
                                previous?.Judges[(int)model].Kernel?.Gamma);
                    double[] errors =
                    [
                        .. normalExcess.Select(
                            (value, step) => WatchModel.Floor(value - predicted[step], spread[_slots[step]])),
                    ];
                    return thresholds.Learn(model, kernel, errors, options.FalseAlarmsPerMonth / options.Models.Count);
                }),
        ];
        return new WatchModel(profile, spread, scale, judges);
    }

    // A record is never as free of bursts and meter faults as its owner thinks. Medians find them without being moved.
    private double[] WithoutEvents()
    {
        double[] median = _statistics.Median(_flow);
        double[] excess = [.. _flow.Select((flow, step) => flow - median[_slots[step]])];
        int reach = _record.StepsIn(1);
        double[] smooth = [.. excess.Select((_, step) =>
            Robust.Mean(excess.AsSpan(Math.Max(0, step - reach)..Math.Min(excess.Length, step + reach + 1))))];
        double spikeLimit = 2 * EventSpreads * Math.Max(_leastSpread, Robust.Quantile(excess.Select(Math.Abs), 0.8));
        double eventLimit =
            EventSpreads * Math.Max(_leastSpread, Robust.SigmaPerMad * Robust.Median(smooth.Select(Math.Abs)));
        double[] normal = [.. _flow.Select((flow, step) =>
            Math.Abs(excess[step]) > spikeLimit || Math.Abs(smooth[step]) > eventLimit ? double.NaN : flow)];
        for (int day = 0; day < normal.Length; day += _record.StepsPerDay)
        {
            int length = Math.Min(_record.StepsPerDay, normal.Length - day);
            if (smooth.Skip(day).Take(length).Count(value => Math.Abs(value) > eventLimit) > SpoiltDayShare * length)
            {
                Array.Fill(normal, double.NaN, day, length);
            }
        }

        return normal.Count(double.IsFinite) * 2 > _flow.Count(double.IsFinite) ? normal : _flow;
    }

    // The predictions returned come from fits that did not see their own stretch, so their errors are honest.
    private (KernelRidge? Kernel, double[] HeldOut) FitKernel(
        LagFeatures features,
        double[] excess,
        double[] normal,
        double? gamma)
    {
        double[][] rows = new double[excess.Length][];
        var sums = new RunningSums();
        for (int step = 0; step < excess.Length; step++)
        {
            features.Fill(sums, _slots[step], rows[step] = new double[features.Count]);
            sums.Add(excess[step]);
        }

        int stride = _record.StepsIn(0.25);
        int[] used =
        [
            .. Enumerable
                .Range(0, excess.Length)
                .Where(step => !double.IsNaN(normal[step]))
                .Where((_, n) => n % stride == 0),
        ];
        double[][] usedRows = [.. used.Select(step => rows[step])];
        double[] targets = [.. used.Select(step => excess[step])];
        (KernelRidgeFit fit, double ridge) = (gamma is { } known ? [known] : Gammas)
            .Select(width => new KernelRidgeFit(usedRows, targets, width, Centres))
            .SelectMany(candidate => Ridges.Select(each => (Fit: candidate, Ridge: each)))
            .MinBy(candidate => candidate.Fit.HeldOutError(candidate.Ridge));

        double[] heldOut = new double[excess.Length];
        for (int fold = 0, step = 0; fold < KernelRidgeFit.Folds; fold++)
        {
            KernelRidge kernel = fit.SolveWithout(fold, ridge);
            int until =
                fold + 1 < KernelRidgeFit.Folds ? used[KernelRidgeFit.FirstRow(fold + 1, used.Length)] : excess.Length;
            for (; step < until; step++)
            {
                heldOut[step] = kernel.Predict(rows[step]);
            }
        }

        return (fit.Solve(ridge), heldOut);
    }
}
