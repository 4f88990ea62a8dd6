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

internal sealed record PlanningSettings(SystemFile File, int ReplanS, SolveOptions Effort);

internal sealed class PlansModule : ICompanionModule
{
    // What a station's plan command takes.
    private const int MaxSteps = 192;
    private const int MaxPumps = 4;

    private PlanningSettings? _settings;

    public string Section => "planning";

    public void Read(TomlValue section, Site site)
    {
        TomlSection table = section.AsTable();
        SystemFile file = SystemFile.Read(table.FilePath("system"), new TableReadOptions { Zone = site.TimeZone });
        CheckStations(file, table.FilePath("system"));
        var effort = new SolveOptions();
        _settings = new PlanningSettings(file, 60 * table.WholeNumber("replan_min", 60, 5, 1440), effort with
        {
            TimeLimit = TimeSpan.FromSeconds(table.Number("time_limit_s", effort.TimeLimit.TotalSeconds, 0.1, 120)),
            Gap = table.Number("gap", effort.Gap, 0, 1),
        });
    }

    public void AddServices(IServiceCollection services) => services
        .AddSingleton(_settings!).AddSingleton<PlanInputs>().AddLiveService<ReplanningService>().AddSingleton<PlanApproval>()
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
        plans
            .MapPost("/{id:long}/approve", (long id, ClaimsPrincipal user, PlanApproval approval) =>
                approval.ApproveAsync(user, id))
            .WithSummary("Sends the latest proposal to the stations. It needs a technician.");
        plans.MapPost("/withdraw", (ClaimsPrincipal user, PlanApproval approval) => approval.WithdrawAsync(user))
            .WithSummary("Returns the stations to level control. It needs a technician.");
    }

    private static void CheckStations(SystemFile file, string path)
    {
        if (file.System.Reservoirs.FirstOrDefault(reservoir => reservoir.Station is null) is { } unmeasured)
        {
            throw InputException.InFile(
                path, $"reservoir '{unmeasured.Id}' needs the 'station' that measures its level, to be planned live.");
        }

        if (
            file.System.Reservoirs.GroupBy(reservoir => reservoir.Station).FirstOrDefault(same => same.Count() > 1) is
            { } shared)
        {
            throw InputException.InFile(path, $"station '{shared.Key}' reports one level, so it cannot measure "
                + $"{string.Join(" and ", shared.Select(reservoir => $"'{reservoir.Id}'"))}.");
        }

        // Level control starts pumps as its level falls, both at level.min_m and once the plan has ended.
        if (file.System.Flows.FirstOrDefault(flow =>
            flow.FromReservoir is { } source && file.System.Reservoirs[source].Station == flow.Station) is { } draining)
        {
            throw InputException.InFile(
                path,
                $"station '{draining.Station}' measures the reservoir that its pump '{draining.Id}' "
                    + "draws from, and on level control would pump it dry. "
                    + "It must watch the level that its pumps raise.");
        }

        if (file.StepCount > MaxSteps)
        {
            throw InputException.InFile(path, $"the plan has {file.StepCount} steps, and a station takes {MaxSteps}.");
        }

        // A station is told only how many pumps to run, so each count must stand for one set of groups.
        IReadOnlyList<Flow> flows = file.System.Flows;
        foreach (
            var groups in file.System.FlowsWhere(flow => flow.Station is not null).GroupBy(flow => flows[flow].Station))
        {
            if (groups.Sum(group => flows[group].StationPumps) > MaxPumps
                || groups.Zip(groups.Skip(1)).Any(pair => flows[pair.Second].OnlyWith != pair.First))
            {
                throw InputException.InFile(
                    path,
                    $"station '{groups.Key}' may have up to {MaxPumps} pumps, "
                        + $"each group 'only_with' the one before it.");
            }
        }
    }
}
