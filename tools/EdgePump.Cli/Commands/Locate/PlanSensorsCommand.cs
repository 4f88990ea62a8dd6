using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using ScottPlot;

namespace EdgePump.Cli.Commands.Locate;

internal sealed class PlanSensorsCommand : ICliCommand
{
    private const double DefaultPeriodS = 0.05;
    private const int DefaultAdded = 3;

    private readonly Command _command = new(
        "plan",
        "Say what a layout of sensors can do, and where the next ones should go.");
    private readonly Option<int?> _add = new(
        "--add")
    { HelpName = "N", Description = $"How many sensors to add. Default: {DefaultAdded}." };
    private readonly Option<string> _period = new("--period")
    {
        HelpName = "S",
        Description = "The sampling period. Default: 0.05.",
    };
    private readonly Option<string> _region = new(
        "--region-km2")
    { HelpName = "A", Description = "Without a network: the region to reach." };
    private readonly Option<string> _map = new(
        "--map")
    { HelpName = "OUT", Description = "With a network: draw the plan, as .png or .svg." };
    private readonly SiteOptions _site;
    private readonly TableOptions _tables;

    public PlanSensorsCommand()
    {
        _site = new SiteOptions(_command, needsSensors: false);
        Array.ForEach<Option>([_add, _period, _region, _map], _command.Options.Add);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => SensorsGroup.Instance;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private static void Write(SensorPlan plan, Terminal terminal)
    {
        static string[] Row(int count, string node, ExpectedError error) =>
            [$"{count}", node, $"{error.MeanM:0}", $"{error.MedianM:0}", $"{error.NinetyPercentM:0}"];
        terminal.Line(
            "Expected error along the pipes, from arrival times alone. Matching waveforms usually does better.");
        terminal.Table(["sensors", "add_at", "mean_m", "median_m", "90_pct_m"], plan.Next
            .Select((sensor, index) => Row(plan.Existing.Count + index + 1, sensor.Node, sensor.After))
            .Prepend(Row(plan.Existing.Count, "", plan.Now)));
    }

    private static void Draw(SensorPlan plan, NetworkMap network, string path, IEnumerable<string?> inputs)
    {
        using var map = new BurstMap($"Expected error with {plan.Existing.Count + plan.Next.Count} sensors", network);
        (double BelowM, string Name, Color Colour)[] classes =
            [(50, "Under 50 m", ChartStyle.Sky), (200, "50 to 200 m", ChartStyle.Orange),
                (double.PositiveInfinity, "Over 200 m", ChartStyle.Red)];
        foreach ((SitePoint position, double missM) in plan.Misses.OrderBy(each => each.MissM))
        {
            (_, string name, Color colour) = classes.First(each => missM < each.BelowM);
            map.Mark(position, name, MarkerShape.FilledSquare, colour, size: 7);
        }

        map.AddSensors(plan.Existing);
        foreach ((int index, PlannedSensor sensor) in plan.Next.Index().Where(each => each.Item.Position.IsKnown))
        {
            map.Mark(sensor.Position, "Next sensors", MarkerShape.FilledTriangleUp, ChartStyle.Ink, size: 16);
            ChartStyle.Label(map.Plot, $"{index + 1}. {sensor.Node}", sensor.Position.XM, sensor.Position.YM);
        }

        map.Save(path, inputs);
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        double periodS = NumberList.One(parsed, _period, 0.001, SizingRule.LongestPeriodS, "s") ?? DefaultPeriodS;
        double? regionKm2 = NumberList.One(parsed, _region, 0.0001, 1000, "km2");
        int add = parsed.GetValue(_add) ?? DefaultAdded;
        if (add is < 0 or > SensorPlanner.MostAdded)
        {
            throw new InputException($"--add is {add}; it must be from 0 to {SensorPlanner.MostAdded}.");
        }

        BurstSite site = _site.Read(parsed, _tables.Read(parsed, terminal), terminal);
        if (site.Network is null ? parsed.GetValue(_map) is not null : regionKm2 is not null)
        {
            throw new InputException("--map needs --network, and --region-km2 is for planning without one.");
        }

        return site.Network is null ? BySizingRule(site.Sensors.Count, add, periodS, regionKm2, parsed, terminal)
            : OnNetwork(site, add, periodS, parsed, terminal);
    }

    private static int BySizingRule(
        int existing,
        int add,
        double periodS,
        double? regionKm2,
        ParseResult parsed,
        Terminal terminal)
    {
        int? needed = regionKm2 is { } wanted ? SizingRule.SensorsFor(wanted, periodS) : null;
        var rows = Enumerable
            .Range(Math.Max(existing, SizingRule.LeastSensors), add + 1)
            .Union(needed is { } count ? [count] : [])
            .Order()
            .Select(sensors => new { Sensors = sensors, RegionAreaKm2 = SizingRule.RegionKm2(sensors, periodS) })
            .ToList();
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new { PeriodS = periodS, SensorsNeeded = needed, Sizing = rows });
            return ExitCode.Done;
        }

        terminal.Line(
            $"Yokokawa's sizing rule for {SizingRule.FittedAreaKm2} km2 at {periodS} s. It counts the sampling error "
            + "only, not detours or wave speeds.");
        terminal.Table(
            ["sensors", "region_km2"],
            rows.Select(row => new[] { $"{row.Sensors}", $"{row.RegionAreaKm2:0.0000}" }));
        if (needed is not null)
        {
            terminal.Line($"A region of {regionKm2} km2 needs {needed} sensors.");
        }

        return ExitCode.Done;
    }

    private int OnNetwork(BurstSite site, int add, double periodS, ParseResult parsed, Terminal terminal)
    {
        string? mapPath = parsed.GetValue(_map);
        SiteOptions.CheckCanBeDrawn(site, mapPath);
        if (mapPath is not null)
        {
            ChartFile.Check(mapPath, _site.Inputs(parsed));
        }

        SensorPlan plan = SensorPlanner.Plan(site, add, periodS);
        plan.Assumptions.ToList().ForEach(terminal.Note);
        if (parsed.GetValue(CommonOptions.Json))
        {
            var next = plan.Next.Select(sensor =>
                new { sensor.Node, X_m = sensor.Position.XM, Y_m = sensor.Position.YM, ExpectedError = sensor.After });
            terminal.Json(
                new
                {
                    PeriodS = periodS,
                    Sensors = plan.Existing.Count,
                    ExpectedError = plan.Now,
                    Next = next,
                    plan.Assumptions,
                });
        }
        else
        {
            Write(plan, terminal);
        }

        if (mapPath is not null)
        {
            Draw(plan, new NetworkMap(site.Network!), mapPath, _site.Inputs(parsed));
            terminal.Note($"Wrote {mapPath}.");
        }

        return ExitCode.Done;
    }
}
