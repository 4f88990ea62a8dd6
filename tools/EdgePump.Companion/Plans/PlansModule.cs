using System.Security.Claims;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Plans;

/// <summary>The <c>[planning]</c> table of the site file.</summary>
/// <param name="File">The description of the reservoirs, pumps, demands and rules.</param>
/// <param name="ReplanS">How often a new plan is proposed.</param>
internal sealed record PlanningSettings(SystemFile File, int ReplanS, SolveOptions SolveOptions, LevelGauges Gauges);

/// <summary>
/// Live pump scheduling: reads <c>[planning]</c> from the site file, checks that the stations can follow a plan for
/// that system, and adds the services and the API routes.
/// </summary>
internal sealed class PlansModule : ICompanionModule
{
    // The limits of a station's plan command.
    private const int MaxSteps = 192;
    private const int MaxPumps = 4;

    private PlanningSettings? _settings;

    public string Section => "planning";

    public void Read(TomlValue section, Site site)
    {
        TomlSection table = section.AsTable();
        SystemFile file = SystemFile.Read(table.FilePath("system"), new TableReadOptions { Zone = site.TimeZone });
        CheckStations(file, table.FilePath("system"));
        var defaults = new SolveOptions();
        int replanS = 60 * table.WholeNumber("replan_min", 60, 5, 1440);
        SolveOptions options = defaults with
        {
            TimeLimit = TimeSpan.FromSeconds(table.Number("time_limit_s", defaults.TimeLimit.TotalSeconds, 0.1, 120)),
            Gap = table.Number("gap", defaults.Gap, 0, 1),
        };
        _settings = new PlanningSettings(file, replanS, options, new LevelGauges(table, file.System));
    }

    public void AddServices(IServiceCollection services) => services
        .AddSingleton(_settings!)
        .AddSingleton<PlanInputs>()
        .AddLiveService<ReplanningService>()
        .AddSingleton<PlanApproval>()
        .AddLiveService<PlanDeviationMonitor>();

    public void MapApi(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder plans = api.MapGroup("/plans").WithTags("Plans");
        plans.MapGet("", (ReplanningService replanning, PlanApproval approval) =>
            new PlanStatus(replanning.Proposal, approval.InForce, replanning.Problem))
            .WithSummary("The latest proposal, and the approved plan that the stations follow.");
        plans.MapPost("", (ClaimsPrincipal user, PlanApproval approval, CancellationToken cancellation) =>
            approval.ReplanAsync(user, cancellation))
            .WithSummary("Makes a proposal from the present levels. It needs an operator. Nothing is sent.");
        plans.MapPost("/{id:long}/approve", (long id, ClaimsPrincipal user, PlanApproval approval) =>
            approval.ApproveAsync(user, id))
            .WithSummary("Sends the latest proposal to the stations. It needs a technician.");
        plans.MapPost("/{id:long}/resend", (long id, ClaimsPrincipal user, PlanApproval approval) =>
            approval.ResendAsync(user, id))
            .WithSummary("Sends the plan in force to the stations that do not follow it. It needs a technician.");
        plans.MapPost("/withdraw", (ClaimsPrincipal user, PlanApproval approval) => approval.WithdrawAsync(user))
            .WithSummary("Returns the stations to level control. It needs a technician.");
    }

    private static void CheckStations(SystemFile file, string path)
    {
        CheckLevelStations(file.System, path);
        if (file.StepCount > MaxSteps)
        {
            throw InputException.InFile(path, $"the plan has {file.StepCount} steps, and a station takes {MaxSteps}.");
        }

        CheckPumpGroups(file.System, path);
    }

    private static void CheckLevelStations(WaterSystem system, string path)
    {
        if (system.Reservoirs.FirstOrDefault(reservoir => reservoir.Station is null) is { } unmeasured)
        {
            throw InputException.InFile(
                path, $"reservoir '{unmeasured.Id}' needs the 'station' that measures its level, to be planned live.");
        }

        foreach (IGrouping<string?, Reservoir> measured in system.Reservoirs.GroupBy(reservoir => reservoir.Station))
        {
            if (measured.Count() > 1)
            {
                string names = string.Join(" and ", measured.Select(reservoir => $"'{reservoir.Id}'"));
                throw InputException.InFile(
                    path, $"station '{measured.Key}' reports one level, so it cannot measure {names}.");
            }
        }

        // Level control starts pumps as its level falls, both at level.min_m and once the plan has ended.
        foreach (Flow flow in system.Flows)
        {
            if (flow.FromReservoir is { } source && system.Reservoirs[source].Station == flow.Station)
            {
                throw InputException.InFile(
                    path,
                    $"station '{flow.Station}' measures the reservoir that its pump '{flow.Id}' draws from, "
                        + "and on level control would pump it dry. It must watch the level that its pumps raise.");
            }
        }
    }

    // A station is told only how many pumps to run, so each count must stand for one set of pump groups.
    private static void CheckPumpGroups(WaterSystem system, string path)
    {
        IReadOnlyList<Flow> flows = system.Flows;
        IEnumerable<int> pumpGroups = system.FlowsWhere(flow => flow.Station is not null);
        foreach (IGrouping<string?, int> groups in pumpGroups.GroupBy(group => flows[group].Station))
        {
            int pumps = groups.Sum(group => flows[group].StationPumps);
            bool startInOrder = groups.Zip(groups.Skip(1)).All(pair => flows[pair.Second].OnlyWith == pair.First);
            if (pumps > MaxPumps || !startInOrder)
            {
                throw InputException.InFile(
                    path,
                    $"station '{groups.Key}' may have up to {MaxPumps} pumps, "
                        + "each group 'only_with' the one before it.");
            }
        }
    }
}
