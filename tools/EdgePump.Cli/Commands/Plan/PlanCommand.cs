using System.CommandLine;
using System.Diagnostics;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Plans;

internal sealed class PlanCommand : ICliCommand
{
    // Optional to the parser only, so that 'plan fit' needs no file before its own name.
    private readonly Argument<string> _system =
        new("SYSTEM.toml") { Description = "The system to plan.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _out =
        new("--out") { HelpName = "PLAN.csv", Description = "Write each reservoir's flows and level." };
    private readonly Option<string> _flows =
        new("--flows") { HelpName = "CSV", Description = "Write each pump's, main's and supply's flow." };
    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "OUT",
        Description = "Draw the plan, as .png or .svg.",
    };
    private readonly Option<string> _start =
        new("--start") { HelpName = "TIME", Description = "Plan from this time instead of the file's." };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        var command = new Command("plan", "Plan a system's pumps and reservoir levels.")
        {
            _system,
            _out,
            _flows,
            _chart,
            _start,
        };
        var effort = new EffortOptions(command);
        var tables = new TableOptions(command);
        command.SetAction((parsed, cancellation) => Task.Run(
            () => Run(parsed, effort.Read(parsed), tables, terminal, cancellation), cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed,
        SolveOptions effort,
        TableOptions tables,
        Terminal terminal,
        CancellationToken cancellation)
    {
        SystemFile file = SystemFile.Read(
            parsed.GetValue(_system) ?? throw new InputException("Name a system: edgepump plan SYSTEM.toml"),
            tables.Read(parsed, terminal));
        DateTimeZone zone = parsed.GetValue<string>("--timezone") is null ? file.System.TimeZone : tables.Zone(parsed);
        var outputs = new StudyOutputs(terminal, file.Inputs);
        string? levels = outputs.Claim(parsed.GetValue(_out));
        string? flows = outputs.Claim(parsed.GetValue(_flows));
        string? chart = outputs.ClaimChart(parsed.GetValue(_chart));
        PlanRequest request = file.RequestAt(parsed.GetValue(_start) is { } start
            ? (long)TimeZones.ParseIso(start, zone, _start.Name)
            : file.StartS(DateTimeOffset.UtcNow));

        long began = Stopwatch.GetTimestamp();
        Plan plan = Solve(request, effort, zone, parsed.GetValue(CommonOptions.Json) ? terminal : null, cancellation);
        var report = new PlanReport(plan, Stopwatch.GetElapsedTime(began), zone);
        if (plan.Gap > effort.Gap + 1e-6)
        {
            terminal.Warn(
                $"the plan keeps every rule, but time ran out with a gap of {100 * plan.Gap:0.#} %. "
                    + $"--time-limit allows more.");
        }

        outputs.Write(levels, report.WriteLevels);
        outputs.Write(flows, report.WriteFlows);
        outputs.Draw(chart, () => PlanChart.Draw(plan, file.Name, zone));
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.Document());
        }
        else
        {
            report.Print(terminal);
        }
    }

    private static Plan Solve(
        PlanRequest request, SolveOptions effort, DateTimeZone zone, Terminal? json, CancellationToken cancellation)
    {
        try
        {
            return Planner.Solve(request, effort, cancellation);
        }
        catch (NoPlanException clash)
        {
            json?.Json(new { Clash = clash.Rules, By = TimeZones.Iso(clash.ByS, zone) });
            throw new CannotCompleteException(clash.Message, clash);
        }
    }
}
