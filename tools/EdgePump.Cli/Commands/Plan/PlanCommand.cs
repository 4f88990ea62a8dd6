using System.CommandLine;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>
/// <c>plan</c>: reads a system of reservoirs and pumps, solves for the pump schedule and the levels that follow from
/// it, and prints, writes and draws that plan.
/// </summary>
internal sealed class PlanCommand : ICliCommand
{
    // A gap that exceeds the requested one by less than this is only rounding.
    private const double GapTolerance = 1e-6;

    // Optional to the parser only, so that 'plan fit' needs no file before its own name.
    private readonly Argument<string> _system =
        new("SYSTEM.toml") { Description = "The system to plan.", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> _out =
        new("--out") { HelpName = "PLAN.csv", Description = "Write each reservoir's flows and level." };

    private readonly Option<string> _flows =
        new("--flows") { HelpName = "CSV", Description = "Write the flow of each pump, main and supply." };

    private readonly Option<string> _chart =
        new("--chart") { HelpName = "OUT", Description = "Draw the plan, as .png or .svg." };

    private readonly Option<string> _start =
        new("--start") { HelpName = "TIME", Description = "Plan from this time instead of the one in the file." };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command(CommandGroup.Plan.Name, CommandGroup.Plan.Description)
        {
            _system, _out, _flows, _chart, _start,
        };
        var solver = new SolverOptions(command);
        var tables = new TableOptions(command);
        command.SetCancellableAction((parsed, cancellation) =>
            Run(parsed, solver.Read(parsed), tables, terminal, cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed,
        SolveOptions solveOptions,
        TableOptions tables,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string systemPath =
            parsed.GetValue(_system) ?? throw new InputException("Name a system: edgepump plan SYSTEM.toml");
        SystemFile file = SystemFile.Read(systemPath, tables.Read(parsed, terminal));
        DateTimeZone zone = tables.GivenZone(parsed) ?? file.System.TimeZone;
        var outputs = new OutputFiles(terminal, file.Inputs);
        string? levelsPath = outputs.Reserve(parsed.GetValue(_out));
        string? flowsPath = outputs.Reserve(parsed.GetValue(_flows));
        string? chartPath = outputs.ReserveChart(parsed.GetValue(_chart));
        long startS = parsed.GetValue(_start) is { } start
            ? (long)TimeZones.ParseIso(start, zone, _start.Name)
            : file.StartS(DateTimeOffset.UtcNow);
        PlanRequest request = file.RequestAt(startS);

        long started = Stopwatch.GetTimestamp();
        Plan plan;
        try
        {
            plan = Planner.Solve(request, solveOptions, cancellation);
        }
        catch (NoPlanException infeasible)
        {
            if (parsed.GetValue(CommonOptions.Json))
            {
                terminal.Json(new { Clash = infeasible.Rules, By = TimeZones.Iso(infeasible.ByS, zone) });
            }

            throw new CannotCompleteException(infeasible.Message, infeasible);
        }

        var report = new PlanReport(plan, Stopwatch.GetElapsedTime(started), zone);
        if (plan.Gap > solveOptions.Gap + GapTolerance)
        {
            terminal.Warn(
                $"the plan keeps every rule, but time ran out with a gap of {100 * plan.Gap:0.#} %. "
                + "A higher --time-limit may find a better one.");
        }

        outputs.WriteText(levelsPath, report.WriteLevels);
        outputs.WriteText(flowsPath, report.WriteFlows);
        outputs.WriteChart(chartPath, () => PlanChart.Draw(plan, file.Name, zone));
        terminal.Show(report, parsed);
    }
}
