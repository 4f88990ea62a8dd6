using EdgePump.Common;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace EdgePump.Estimation.Pressure;

/// <summary>One pipe of a night study's model of a zone.</summary>
/// <param name="Value">The r of its head loss <c>r Q^1.85</c>, which is in m for Q in m3/s.</param>
public sealed record Resistance(string Name, double Value);

/// <summary>
/// A lumped model of a supply zone that gives the loggers' pressures from the sources' flows and heads, fitted to daily
/// reports (Yokokawa, equations 3-1 to 3-4).
/// </summary>
/// <remarks>
/// Each source i feeds its own junction through a supply pipe, and a cross pipe joins junction i to junction i + 1.
/// Each logger stands at the end of a pipe that carries its junction's whole demand. Every pipe loses
/// loss(Q) = r sign(Q) |Q|^1.85, by Hazen-Williams:
/// <code>
///   H_i = source head_i - loss(source flow_i)
///   X_i = the flow in the cross pipe at which it loses H_i - H_(i+1)
///   D_i = source flow_i - X_i + X_(i-1)                  the junction's demand
///   pressure = H_i - loss(D_i) - the logger's elevation
/// </code>
/// Inside this class, flows are relative to the mean source flow. The parameters are the logarithm of each pipe's loss
/// in m at that flow, which keeps the resistances positive, followed by the loggers' elevations that were not given.
/// They are fitted by Levenberg-Marquardt least squares on the measured pressures.
/// </remarks>
internal sealed class ResistanceModel
{
    private const double Exponent = 1.85;
    private const double MaxLogLoss = 12;

    /// <summary>Below about this head difference, a cross pipe's flow is made linear in it.</summary>
    private const double SmoothingHeadM = 0.1;

    /// <summary>Longer reports are thinned out evenly.</summary>
    private const int MaxFittedRows = 5000;

    /// <summary>
    /// The cross pipes are poorly determined and give several minima, so the fit starts from each of these.
    /// </summary>
    private static readonly double[] StartingLogCrossLosses = [7, 4, 1];

    private readonly NightFile _file;
    private readonly double _meanFlowM3h;

    // The pipes are numbered in this order: the supply pipes, the cross pipes, the loggers' pipes.
    private readonly int _firstCrossPipe;
    private readonly int _firstLoggerPipe;
    private readonly int _pipeCount;

    private readonly int[] _loggersWithoutElevation;
    private readonly double[] _parameters;

    public ResistanceModel(NightFile file, IReadOnlyList<ReportRow> rows)
    {
        _file = file;
        _firstCrossPipe = file.Sources.Count;
        _firstLoggerPipe = _firstCrossPipe + file.Sources.Count - 1;
        _pipeCount = _firstLoggerPipe + file.Loggers.Count;
        _loggersWithoutElevation =
            [.. Enumerable.Range(0, file.Loggers.Count).Where(logger => file.Loggers[logger].ElevationM is null)];

        double meanFlowM3h = rows.Average(row => row.FlowsM3h.Average(Math.Abs));
        _meanFlowM3h = meanFlowM3h > 0 ? meanFlowM3h : throw new CannotCompleteException("Every flow is zero.");

        ReportRow[] rowsWithPressure = [.. rows.Where(row => row.PressuresM.Any(double.IsFinite))];
        int stride = 1 + (rowsWithPressure.Length / MaxFittedRows);
        _parameters = Fit([.. rowsWithPressure.Where((_, index) => index % stride == 0)]);
    }

    public IReadOnlyList<Resistance> Resistances()
    {
        string[] names =
        [
            .. _file.Sources.Select(source => $"from {source.Flow}"),
            .. _file.Sources.Zip(_file.Sources.Skip(1), (one, next) => $"between {one.Flow} and {next.Flow}"),
            .. _file.Loggers.Select(logger => $"to {logger.Pressure}"),
        ];
        double flowTerm = Math.Pow(_meanFlowM3h / 3600, Exponent);
        return [.. names.Select((name, pipe) => new Resistance(name, LossAtMeanFlowM(_parameters, pipe) / flowTerm))];
    }

    /// <summary>The fitted model's pressure at each logger, for one row's flows and heads.</summary>
    public double[] PressuresM(ReportRow row) => PressuresM(_parameters, row);

    private static double LossAtMeanFlowM(double[] parameters, int pipe) =>
        Math.Exp(Math.Clamp(parameters[pipe], -MaxLogLoss, MaxLogLoss));

    private static double LossM(double[] parameters, int pipe, double relativeFlow) =>
        Math.CopySign(LossAtMeanFlowM(parameters, pipe) * Math.Pow(Math.Abs(relativeFlow), Exponent), relativeFlow);

    /// <summary>
    /// The inverse of <see cref="LossM"/>. That has an infinite slope at zero, which would stall the fit, so it is
    /// smoothed there.
    /// </summary>
    private static double RelativeFlow(double[] parameters, int pipe, double lossM)
    {
        double smoothedM = double.Hypot(lossM, SmoothingHeadM);
        return lossM / smoothedM * Math.Pow(smoothedM / LossAtMeanFlowM(parameters, pipe), 1 / Exponent);
    }

    private double[] PressuresM(double[] parameters, ReportRow row)
    {
        double[] supplies = Array.ConvertAll(row.FlowsM3h, flowM3h => flowM3h / _meanFlowM3h);
        double[] headsM =
        [
            .. row.HeadsM.Select((headM, source) => headM - LossM(parameters, source, supplies[source])),
        ];
        double[] demands = [.. supplies];
        for (int junction = 0; junction + 1 < demands.Length; junction++)
        {
            double differenceM = headsM[junction] - headsM[junction + 1];
            double crossFlow = RelativeFlow(parameters, _firstCrossPipe + junction, differenceM);
            demands[junction] -= crossFlow;
            demands[junction + 1] += crossFlow;
        }

        double[] pressuresM = new double[_file.Loggers.Count];
        foreach ((int index, NightLogger logger) in _file.Loggers.Index())
        {
            double lossM = LossM(parameters, _firstLoggerPipe + index, demands[logger.Source]);
            double elevationM =
                logger.ElevationM ?? parameters[_pipeCount + Array.IndexOf(_loggersWithoutElevation, index)];
            pressuresM[index] = headsM[logger.Source] - lossM - elevationM;
        }

        return pressuresM;
    }

    /// <returns>The parameters of the best of the fits from each starting point.</returns>
    private double[] Fit(ReportRow[] rows)
    {
        Vector<double> measuredM = AtReadings(rows, row => row.PressuresM);
        Vector<double> ModelledM(Vector<double> trial)
        {
            double[] parameters = [.. trial];
            return AtReadings(rows, row => PressuresM(parameters, row));
        }

        Vector<double> FitFrom(double logCrossLoss)
        {
            // MathNet wants an x for each observation. This model has no use for it, so the pressures stand in.
            IObjectiveModel objective = ObjectiveFunction.NonlinearModel(
                (trial, _) => ModelledM(trial), observedX: measuredM, observedY: measuredM, accuracyOrder: 1);
            var minimizer =
                new LevenbergMarquardtMinimizer(gradientTolerance: 1e-6, stepTolerance: 1e-7, maximumIterations: 100);
            return minimizer.FindMinimum(objective, StartingParameters(rows, logCrossLoss)).MinimizingPoint;
        }

        double ResidualNorm(Vector<double> parameters)
        {
            double norm = (ModelledM(parameters) - measuredM).L2Norm();
            return double.IsFinite(norm) ? norm : double.MaxValue;
        }

        // With one source there is no cross pipe, so one start is enough.
        double[] starts = _file.Sources.Count > 1 ? StartingLogCrossLosses : [0];
        return [.. starts.Select(FitFrom).MinBy(ResidualNorm)!];
    }

    /// <summary>Lists a value for each row and logger that has a reading.</summary>
    private static Vector<double> AtReadings(ReportRow[] rows, Func<ReportRow, double[]> valueOfEachLogger)
    {
        IEnumerable<double> ValuesOf(ReportRow row) =>
            valueOfEachLogger(row).Where((_, logger) => double.IsFinite(row.PressuresM[logger]));
        return Vector<double>.Build.Dense([.. rows.SelectMany(ValuesOf)]);
    }

    /// <summary>The supply pipes and the loggers' pipes start with a loss of 1 m at the mean flow.</summary>
    private Vector<double> StartingParameters(ReportRow[] rows, double logCrossLoss)
    {
        double[] logLosses = new double[_pipeCount];
        logLosses.AsSpan(_firstCrossPipe.._firstLoggerPipe).Fill(logCrossLoss);
        IEnumerable<double> elevationsM = _loggersWithoutElevation.Select(logger => StartingElevationM(rows, logger));
        return Vector<double>.Build.Dense([.. logLosses, .. elevationsM]);
    }

    /// <summary>
    /// The source's head less the logger's pressure is nearest to its elevation when friction is lowest.
    /// </summary>
    private double StartingElevationM(ReportRow[] rows, int logger) =>
        rows.Where(row => double.IsFinite(row.PressuresM[logger]))
            .Select(row => row.HeadsM[_file.Loggers[logger].Source] - row.PressuresM[logger])
            .DefaultIfEmpty()
            .Min();
}
