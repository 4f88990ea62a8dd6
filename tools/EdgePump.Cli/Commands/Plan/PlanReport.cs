using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>The result of <c>plan</c>: reservoir levels and pump runs, as tables, JSON and CSV.</summary>
internal sealed class PlanReport(Plan plan, TimeSpan solveTime, DateTimeZone zone) : ICommandReport
{
    private readonly PlanRequest _request = plan.Request;
    private readonly WaterSystem _system = plan.Request.System;
    private readonly PlanVerdict _totals = PlanChecker.Check(plan);

    private IEnumerable<int> Steps => Enumerable.Range(0, _request.Horizon.StepCount);

    /// <summary>The pumps' indices among the system's flows.</summary>
    private IEnumerable<int> Pumps => _system.FlowsWhere(flow => flow.Kind == FlowKind.Pump);

    public void WriteLevels(TextWriter writer)
    {
        var csv = new CsvWriter(writer, "time", "reservoir", "inflow_m3h", "outflow_m3h", "level_m", "demand_m3h");
        foreach (int step in Steps)
        {
            foreach ((int index, Reservoir reservoir) in _system.Reservoirs.Index())
            {
                csv.Time(Time(step))
                    .Text(reservoir.Id)
                    .Number(plan.InflowM3h(index, step), 4)
                    .Number(plan.OutflowM3h(index, step), 4)
                    .Number(plan.LevelsM[index][step], 6)
                    .Number(plan.ZoneDemandM3h(index, step), 4)
                    .EndRow();
            }
        }
    }

    public void WriteFlows(TextWriter writer)
    {
        var csv = new CsvWriter(writer, "time", "id", "flow_m3h");
        foreach (int step in Steps)
        {
            foreach ((int index, var flow) in _system.Flows.Index())
            {
                csv.Time(Time(step)).Text(flow.Id).Number(plan.FlowsM3h[index][step], 4).EndRow();
            }
        }
    }

    public object ToJson() => new
    {
        plan.Objective,
        plan.Gap,
        SolveMs = solveTime.TotalMilliseconds,
        Start = IsoTime(0),
        _request.Horizon.StepS,
        _totals.OutsideBandM,
        _totals.FlowChangeM3h,
        _totals.EnergyKwh,
        _totals.EnergyCost,
        Reservoirs = _system.Reservoirs.Select((reservoir, index) => new
        {
            reservoir.Id,
            reservoir.AreaM2,
            StartLevelM = _request.StartLevelsM[index],
            reservoir.MinLevelM,
            reservoir.MaxLevelM,
            Band = _request.Bands[index],
            LowestM = plan.LevelsM[index].Min(),
            HighestM = plan.LevelsM[index].Max(),
            EndLevelM = plan.LevelsM[index][^1],
        }),
        Pumps = Pumps.Select(pump => new
        {
            _system.Flows[pump].Id,
            VolumeM3 = VolumeM3(pump),
            Runs = plan.Runs(pump).Select(run => new { Start = IsoTime(run.First), End = IsoTime(run.End) }),
        }),
        Stations = plan.StationSchedules(),
    };

    public void Print(Terminal terminal)
    {
        terminal.Line($"From {IsoTime(0)}, {_request.Horizon.StepCount} steps of {_request.Horizon.StepS / 60} min.");
        terminal.Table(
            ["Reservoir", "Band (m)", "Start (m)", "Lowest (m)", "Highest (m)", "End (m)"],
            _system.Reservoirs.Select(ReservoirRow));
        if (Pumps.Any())
        {
            terminal.Table(["Pump", "Volume (m3)", "Runs"], Pumps.Select(PumpRow));
        }

        string cost = _system.Tariff is null ? "" : $", costing {_totals.EnergyCost:0.00}";
        terminal.Line(
            $"Summed over all steps, the levels are {_totals.OutsideBandM:0.###} m outside their bands, "
            + $"and the flows marked 'even' change by {_totals.FlowChangeM3h:0} m3/h.");
        terminal.Line($"The energy used is {_totals.EnergyKwh:0} kWh{cost}.");
        terminal.Line(
            $"Solved in {solveTime.TotalSeconds:0.0} s, with an objective of {plan.Objective:0.######} "
            + $"and a gap of {100 * plan.Gap:0.##} %.");
    }

    private string[] ReservoirRow(Reservoir reservoir, int index)
    {
        var levelsM = plan.LevelsM[index];
        return
        [
            reservoir.Id,
            _request.Bands[index] is { } band ? $"{Cell.Of(band.LowM, 2)} to {Cell.Of(band.HighM, 2)}" : Cell.Missing,
            Cell.Of(_request.StartLevelsM[index], 2),
            Cell.Of(levelsM.Min(), 2),
            Cell.Of(levelsM.Max(), 2),
            Cell.Of(levelsM[^1], 2),
        ];
    }

    private string[] PumpRow(int pump)
    {
        IEnumerable<string> runs = plan.Runs(pump).Select(run => $"{Time(run.First):HH:mm}-{Time(run.End):HH:mm}");
        return [_system.Flows[pump].Id, Cell.Of(VolumeM3(pump), 0), string.Join(", ", runs)];
    }

    private double VolumeM3(int flow) => plan.FlowsM3h[flow].Sum() * _request.Horizon.StepH;

    private DateTimeOffset Time(int step) => TimeZones.At(_request.Horizon.TimeS(step), zone);

    private string IsoTime(int step) => TimeZones.Iso(_request.Horizon.TimeS(step), zone);
}
