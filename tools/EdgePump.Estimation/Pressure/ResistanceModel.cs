using EdgePump.Common;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace EdgePump.Estimation.Pressure;

/// <summary>A pipe of the model, with the r of its loss <c>r Q^1.85</c> in m and m3/s.</summary>
public sealed record Resistance(string Name, double Value);

/// <summary>
/// A zone as a few pipes (Yokokawa, equations 3-1 to 3-4). Each source feeds a junction, neighbouring junctions are
/// joined, and each logger stands at the end of a pipe that carries what its junction draws. Known source flows give
/// the junctions' heads, those give the flows between them, and the rest is the draw.
/// </summary>
internal sealed class ResistanceModel
{
    private const double Exponent = 1.85;
    private const double LargestLog = 12;
    private const double RoundedM = 0.1;
    private const int MostFittedRows = 5000;

    private readonly NightFile _file;
    private readonly double _typicalM3h;
    private readonly int _sources;
    private readonly int _pipes;
    private readonly int[] _unlevelled;

    // The logarithm of each pipe's loss at the typical flow, which keeps it positive; then each elevation that was not
    // given.
    private double[] _parameters = [];

    public ResistanceModel(NightFile file, IReadOnlyList<ReportRow> rows)
    {
        _file = file;
        _sources = file.Sources.Count;
        _pipes = (2 * _sources) - 1 + file.Loggers.Count;
        _unlevelled =
        [
            .. Enumerable.Range(0, file.Loggers.Count).Where(logger => file.Loggers[logger].ElevationM is null),
        ];
        _typicalM3h = rows.Average(row => row.FlowsM3h.Average(Math.Abs)) is > 0 and var mean
            ? mean
            : throw new CannotCompleteException("Every flow is zero.");
        ReportRow[] read = [.. rows.Where(row => row.PressuresM.Any(double.IsFinite))];
        Fit([.. read.Where((_, row) => row % (1 + (read.Length / MostFittedRows)) == 0)]);
    }

    public IReadOnlyList<Resistance> Resistances =>
        [
            .. _file
                .Sources.Select(source => $"from {source.Flow}")
                .Concat(_file.Sources.Zip(_file.Sources.Skip(1), (one, next) => $"between {one.Flow} and {next.Flow}"))
                .Concat(_file.Loggers.Select(logger => $"to {logger.Pressure}"))
                .Select(
                    (name, pipe) =>
                        new Resistance(name, LossAtTypicalM(_parameters, pipe) / Math.Pow(_typicalM3h / 3600, Exponent))
                ),
        ];

    public double[] PressuresM(ReportRow row) => PressuresM(_parameters, row);

    // The loss law turned round is vertical between level heads, which would stall the fit, so it is rounded off there.
    private static double ShareAcross(double fallM, double lossAtTypicalM) =>
        fallM / double.Hypot(fallM, RoundedM) * Math.Pow(double.Hypot(fallM, RoundedM) / lossAtTypicalM, 1 / Exponent);

    private static double LossAtTypicalM(double[] parameters, int pipe) =>
        Math.Exp(Math.Clamp(parameters[pipe], -LargestLog, LargestLog));

    private double[] PressuresM(double[] parameters, ReportRow row)
    {
        double LossM(int pipe, double share) =>
            Math.CopySign(LossAtTypicalM(parameters, pipe) * Math.Pow(Math.Abs(share), Exponent), share);
        double[] draws = Array.ConvertAll(row.FlowsM3h, flow => flow / _typicalM3h);
        double[] headsM = [.. row.HeadsM.Select((head, source) => head - LossM(source, draws[source]))];
        for (int source = 0; source + 1 < _sources; source++)
        {
            double across = ShareAcross(
                headsM[source] - headsM[source + 1],
                LossAtTypicalM(parameters, _sources + source));
            (draws[source], draws[source + 1]) = (draws[source] - across, draws[source + 1] + across);
        }

        return [.. _file.Loggers.Select((logger, index) =>
            headsM[logger.Source] - LossM((2 * _sources) - 1 + index, draws[logger.Source])
            - (logger.ElevationM ?? parameters[_pipes + Array.IndexOf(_unlevelled, index)]))];
    }

    // The pipes between junctions are poorly known and give several minima, so they are started tight, middling and
    // open.
    private void Fit(ReportRow[] rows)
    {
        double[] Flat(Func<ReportRow, double[]> values) =>
            [.. rows.SelectMany(row => values(row).Where((_, logger) => double.IsFinite(row.PressuresM[logger])))];
        Vector<double> measured = Vector<double>.Build.Dense(Flat(row => row.PressuresM));
        Vector<double> Estimate(Vector<double> trial, Vector<double> _)
        {
            double[] parameters = [.. trial];
            return Vector<double>.Build.Dense(Flat(row => PressuresM(parameters, row)));
        }

        double GroundM(int logger) => rows.Where(row => double.IsFinite(row.PressuresM[logger]))
            .Select(row => row.HeadsM[_file.Loggers[logger].Source] - row.PressuresM[logger]).DefaultIfEmpty().Min();
        Vector<double> Start(double between) => Vector<double>.Build.Dense(
            [.. Enumerable.Range(0, _pipes).Select(pipe => pipe >= _sources && pipe < (2 * _sources) - 1 ? between : 0),
                .. _unlevelled.Select(GroundM)]);
        double[] betweens = _sources > 1 ? [7, 4, 1] : [0];
        _parameters =
        [
            .. betweens
                .Select(between =>
                    new LevenbergMarquardtMinimizer(
                        gradientTolerance: 1e-6, stepTolerance: 1e-7, maximumIterations: 100)
                        .FindMinimum(
                            ObjectiveFunction.NonlinearModel(Estimate, measured, measured, accuracyOrder: 1),
                            Start(between))
                        .MinimizingPoint)
                .MinBy(found =>
                    (Estimate(found, measured) - measured).L2Norm() is var error && double.IsFinite(error)
                        ? error
                        : double.MaxValue)!,
        ];
    }
}
