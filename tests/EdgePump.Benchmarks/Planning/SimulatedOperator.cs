using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Tables;

namespace EdgePump.Benchmarks.Planning;

/// <summary>
/// Runs the four reservoirs by rules of thumb, and logs them hourly. The operator looks about every 20 minutes, and
/// adds town pumps as demand rises or A falls. The wells of b and c run on float switches, and D is trimmed to keep
/// pace with A.
/// </summary>
internal sealed class SimulatedOperator : IBenchmark
{
    private const int Days = 52;
    private const int StepS = 900;
    private const double StepH = 0.25;

    private static readonly string[] TownPumps = ["c1", "b1", "b2", "c2"];

    private readonly Random _random = new(2016);
    private readonly Dictionary<string, double> _levelsM = [];
    private readonly Dictionary<string, double> _flowsM3h = [];
    private Dictionary<string, double> _ratedM3h = [];

    public string Name => "plan-operator";

    public string Description => "Writes tools/samples/plans/simulated-operator.csv again.";

    public Task RunAsync(string[] args)
    {
        SystemFile file = SystemFile.Read(PlanSamples.FourReservoirs);
        _ratedM3h = file.System.Flows.ToDictionary(flow => flow.Id, flow => flow.MaxM3h);
        foreach ((int index, var reservoir) in file.System.Reservoirs.Index())
        {
            _levelsM[reservoir.Id] = file.StartLevelsM[index];
        }

        foreach (var flow in file.System.Flows)
        {
            _flowsM3h[flow.Id] = flow.MinM3h;
        }

        var horizon = new Horizon(
            (long)TimeZones.ParseIso("2026-09-30T16:00", file.System.TimeZone, "start"), StepS, ((Days * 24) + 1) * 4);
        OutputFile.WriteText(file.RecordPath!, writer => Log(writer, file, horizon));
        return Task.CompletedTask;
    }

    private void Log(TextWriter writer, SystemFile file, Horizon horizon)
    {
        string[] logged = [.. file.System.Flows.Where(flow => flow.MinM3h < flow.MaxM3h).Select(flow => flow.Id)];
        var csv = new CsvWriter(
            writer,
            ["time", .. _levelsM.Keys.Select(id => $"{id} (m)"), .. logged.Select(id => $"{id} (m3/h)")]);
        double[] usualM3h = file.Demands[0](horizon);
        double dayFactor = 1;
        double drift = 0;
        for (int hour = 0; hour < horizon.StepCount / 4; hour++)
        {
            dayFactor = hour % 24 == 0 ? 1 + (0.02 * Normal()) : dayFactor;
            csv.Text($"{TimeZones.At(horizon.TimeS(4 * hour), file.System.TimeZone):yyyy-MM-dd HH:mm}");
            _levelsM.Values.ToList().ForEach(levelM => csv.Number(levelM, 2));
            double[] meansM3h = new double[logged.Length];
            for (int step = 4 * hour; step < 4 * (hour + 1); step++)
            {
                drift = (0.9 * drift) + (0.015 * Normal());
                Run(file, usualM3h[step] * (dayFactor + drift));
                meansM3h = [.. meansM3h.Select((mean, column) => mean + (_flowsM3h[logged[column]] / 4))];
            }

            Array.ForEach(meansM3h, mean => csv.Number(mean, 0));
            csv.EndRow();
        }
    }

    private void Run(SystemFile file, double demandM3h)
    {
        if (_random.NextDouble() < 0.75)
        {
            Decide(demandM3h);
        }

        Switch("wells-b", on: _levelsM["b"] < 3.9, off: _levelsM["b"] > 4.45);
        Switch("wells-c", on: _levelsM["c"] < 3.6, off: _levelsM["c"] > 4.0 || _flowsM3h["c1"] == 0);
        double leftM3h = demandM3h - TownPumps.Sum(pump => _flowsM3h[pump]);
        double trimM3h = Math.Clamp(150 * (((_levelsM["D"] - 12.4) / 1.33) - ((_levelsM["A"] - 10.35) / 1.1)), -55, 55);
        _flowsM3h["out-A"] = (leftM3h - trimM3h) / 1.6;
        _flowsM3h["out-D"] = leftM3h - _flowsM3h["out-A"];
        foreach ((int index, var reservoir) in file.System.Reservoirs.Index())
        {
            double netM3h = file.System.Flows.Sum(flow =>
                _flowsM3h[flow.Id] * ((flow.ToReservoir == index ? 1 : 0) - (flow.FromReservoir == index ? 1 : 0)));
            _levelsM[reservoir.Id] += netM3h * StepH / reservoir.AreaM2;
        }
    }

    private void Decide(double demandM3h)
    {
        double wantedM3h = 375 + (0.55 * (demandM3h - 1875)) - (200 * (_levelsM["A"] - 10.0));
        double stackedM3h = 0;
        foreach (string pump in TownPumps)
        {
            Switch(
                pump,
                on: wantedM3h > stackedM3h + (0.7 * _ratedM3h[pump]),
                off: wantedM3h < stackedM3h + (0.2 * _ratedM3h[pump]));
            stackedM3h += _ratedM3h[pump];
        }
    }

    private void Switch(string pump, bool on, bool off)
    {
        if (off)
        {
            _flowsM3h[pump] = 0;
        }
        else if (on)
        {
            _flowsM3h[pump] = _ratedM3h[pump];
        }
    }

    private double Normal() =>
        Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(Math.Tau * _random.NextDouble());
}
