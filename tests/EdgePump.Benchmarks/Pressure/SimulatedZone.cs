using EdgePump.Estimation.Pressure;
using EdgePump.Hydraulics;
using MathNet.Numerics.Distributions;

namespace EdgePump.Benchmarks.Pressure;

/// <summary>
/// The daily reports of two-sources.inp, with demands that vary at random, meters 1 % out and gauges read to within 0.5
/// m.
/// </summary>
internal sealed class SimulatedZone(int seed)
{
    public const string Folder = "tools/samples/pressure";
    public const int DaysBefore = 77;

    private const double UsualPct = 40;

    private static readonly int[] ReadingHours = [8, 10, 13, 15, 17];
    private static readonly string[] LoggerNodes = ["a2", "c4"];

    private readonly PipeNetwork _network = InpFile.Read($"{Folder}/two-sources.inp");
    private readonly Random _random = new(seed);

    /// <summary>What the loggers would have shown in every hour.</summary>
    public List<(int Hour, double[] PressuresM)> Truth { get; } = [];

    public IEnumerable<ReportRow> Run(DateTimeOffset start, int days, IReadOnlyList<double>? openingsPct = null)
    {
        var solver = new SteadySolver(_network);
        Reservoir[] sources = [.. _network.Reservoirs];
        double dayFactor = 1;
        for (int step = 0; step < 24 * days; step++)
        {
            int hour = step % 24;
            dayFactor = hour == 0 ? Noise(1, 0.04) : dayFactor;
            double[] headsM =
            [
                .. sources.Select(source =>
                    source.ElevationM + (0.5 * Math.Cos(Math.Tau * (hour - 6) / 24)) + Noise(0, 0.1)),
            ];
            Array.ForEach([0, 1], source => solver.SetSourceHead(sources[source], headsM[source]));
            solver.SetValveOpening(_network.Valves.Single(), openingsPct?[hour] ?? UsualPct);
            foreach (Junction junction in _network.Junctions)
            {
                double baseM3s = junction.Demands.Sum(demand => demand.BaseM3s);
                solver.SetDemand(junction, baseM3s * _network.Patterns[0].FactorIn(hour) * dayFactor * Noise(1, 0.1));
            }

            solver.Settle();
            double[] pressuresM = [.. LoggerNodes.Select(id => solver.PressureM(_network.FindNode(id)!))];
            Truth.Add((hour, pressuresM));
            yield return new ReportRow(
                start.AddHours(step),
                [.. sources.Select(source => -3600 * solver.OutflowM3s(source) * Noise(1, 0.01))],
                headsM,
                [.. pressuresM.Select(pressure => ReadingHours.Contains(hour) ? Noise(pressure, 0.5) : double.NaN)]);
        }
    }

    /// <summary>The loss across the valve at 03:00, as a night test would find it.</summary>
    public double ValveLossM(double openingPct)
    {
        var solver = new SteadySolver(_network);
        Valve valve = _network.Valves.Single();
        solver.SetPatternTime(3 * 3600);
        solver.SetValveOpening(valve, openingPct);
        solver.Settle();
        return solver.HeadM(valve.From) - solver.HeadM(valve.To);
    }

    private double Noise(double mean, double sd) => Normal.Sample(_random, mean, sd);
}
