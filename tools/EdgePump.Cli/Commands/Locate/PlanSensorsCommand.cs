using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// <c>sensors plan</c>: with a network, chooses the nodes where more pressure sensors would most reduce the error of
/// burst location. Without one, it uses a rule of thumb to say how many sensors a district needs.
/// </summary>
internal sealed class PlanSensorsCommand : ICliCommand
{
    private readonly Command _command =
        new("plan", "Estimate how well the sensors can locate a burst, and where the next ones should go.");

    private readonly NumberOption _add =
        new("--add", "N", "How many sensors to add.", NumberRange.Whole(0, SensorPlanner.MostAdded), 3);

    private readonly NumberOption _periodS =
        new("--period", "S", "The sampling period.", new(0.001, SizingRule.LongestPeriodS), 0.05);

    private readonly NumberOption _regionKm2 =
        new("--region-km2", "A", "Without a network: the area to narrow a burst down to.", new(0.0001, 1000));

    private readonly Option<string> _map =
        new("--map") { HelpName = "OUT", Description = "With a network: draw the plan, as .png or .svg." };

    private readonly SiteOptions _site;
    private readonly TableOptions _tables;

    public PlanSensorsCommand()
    {
        _site = new SiteOptions(_command, needsSensors: false);
        _command.AddOptions(_add, _periodS, _regionKm2, _map);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => CommandGroup.Sensors;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        BurstSite site = _site.Read(parsed, _tables.Read(parsed, terminal), terminal);
        if (site.Network is null)
        {
            ApplySizingRule(site, parsed, terminal);
        }
        else
        {
            PlanOnNetwork(site, parsed, terminal);
        }
    }

    private void ApplySizingRule(BurstSite site, ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(_map) is not null)
        {
            throw new InputException("--map needs --network.");
        }

        var report = new SizingRuleReport(
            site.Sensors.Count, _add.WholeValue(parsed), _periodS.Value(parsed), parsed.GetValue(_regionKm2));
        terminal.Show(report, parsed);
    }

    private void PlanOnNetwork(BurstSite site, ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(_regionKm2) is not null)
        {
            throw new InputException("--region-km2 is for planning without --network.");
        }

        SiteOptions.CheckCanBeDrawn(site, parsed.GetValue(_map));
        var outputs = new OutputFiles(terminal, _site.Inputs(parsed));
        string? mapPath = outputs.ReserveChart(parsed.GetValue(_map));

        double periodS = _periodS.Value(parsed);
        SensorPlan plan = SensorPlanner.Plan(site, _add.WholeValue(parsed), periodS);
        foreach (string assumption in plan.Assumptions)
        {
            terminal.Note(assumption);
        }

        var report = new SensorPlanReport(plan, periodS);
        terminal.Show(report, parsed);
        outputs.WriteMap(mapPath, () => report.DrawMap(site.Network!));
    }
}
