using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>A plan as tables, as JSON and as CSV.</summary>
internal sealed class PlanReport(Plan plan, TimeSpan solveTime, DateTimeZone zone)
{
    private readonly PlanRequest _request = plan.Request;
    private readonly WaterSystem _system = plan.Request.System;
    private readonly PlanVerdict _verdict = PlanChecker.Check(plan);

    private IEnumerable<int> Steps => Enumerable.Range(0, _request.Horizon.StepCount);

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

    public object Document() => new
    {
        plan.Objective,
        plan.Gap,
        SolveMs = solveTime.TotalMilliseconds,
        Start = Iso(0),
        _request.Horizon.StepS,
        _verdict.OutsideBandM,
        _verdict.FlowChangeM3h,
        _verdict.EnergyKwh,
        _verdict.EnergyCost,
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
            Runs = plan.Runs(pump).Select(run => new { Start = Iso(run.First), End = Iso(run.End) }),
        }),
        Stations = plan.StationSchedules(),
    };

    public void Print(Terminal terminal)
    {
        terminal.Line($"From {Iso(0)}, {_request.Horizon.StepCount} steps of {_request.Horizon.StepS / 60} min.");
        terminal.Table(["Reservoir", "Band (m)", "Start (m)", "Lowest (m)", "Highest (m)", "End (m)"],
            _system.Reservoirs.Select((reservoir, index) => new[]
        {
            reservoir.Id, _request.Bands[index] is { } band
                ? $"{band.LowM:0.00} to {band.HighM:0.00}"
                : "-", $"{_request.StartLevelsM[index]:0.00}",
            $"{plan.LevelsM[index].Min():0.00}", $"{plan.LevelsM[index].Max():0.00}", $"{plan.LevelsM[index][^1]:0.00}",
        }));
        if (Pumps.Any())
        {
            terminal.Table(["Pump", "Volume (m3)", "Runs"], Pumps.Select(pump => new[]
            {
                _system.Flows[pump].Id, $"{VolumeM3(pump):0}",
                string.Join(", ", plan.Runs(pump).Select(run => $"{Time(run.First):HH:mm}-{Time(run.End):HH:mm}")),
            }));
        }

        string cost = _system.Tariff is null ? "" : $", costing {_verdict.EnergyCost:0.00}";
        terminal.Line(
            $"Outside the bands: {_verdict.OutsideBandM:0.###} m. Change in the even flows: "
                + $"{_verdict.FlowChangeM3h:0} m3/h. "
                + $"Energy: {_verdict.EnergyKwh:0} kWh{cost}.");
        terminal.Line(
            $"Objective {plan.Objective:0.######}, gap {100 * plan.Gap:0.##} %, in {solveTime.TotalSeconds:0.0} s.");
    }

    private double VolumeM3(int flow) => plan.FlowsM3h[flow].Sum() * _request.Horizon.StepH;

    private DateTimeOffset Time(int step) => TimeZones.At(_request.Horizon.TimeS(step), zone);

    private string Iso(int step) => TimeZones.Iso(_request.Horizon.TimeS(step), zone);
}
