using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>Writes <c>[planning]</c>, and the system file that it names.</summary>
internal static class PlanningTable
{
    private const string SystemFileName = "plan-system.toml";

    public static void Add(SiteDraft draft, IReadOnlyList<MeteredZone> watched)
    {
        var layout = new PlanLayout(draft);
        if (layout.Storages.Count == 0)
        {
            draft.Note("There are no plans, because no tank can be planned.");
            return;
        }

        var system = new PlanSystem(layout, watched, draft);
        draft.WriteFile(SystemFileName, system.ToString());
        var table = new EditableTable
        {
            Comment = "Proposes when the level stations should pump. Nothing is sent until a technician approves it.",
            ["system"] = SystemFileName,
            ["time_limit_s"] = 2,
            ["gap"] = 0.05,
        };
        List<EditableTable> lumped =
        [
            .. from storage in layout.Storages
               where storage.Tanks.Count > 1
               from tank in storage.Tanks
               select new EditableTable
               {
                   IsInline = true,
                   ["reservoir"] = system.IdOf(storage),
                   ["station"] = draft.GaugeOf(tank)!.Id,
                   ["area_m2"] = tank.MeanAreaM2(),
               },
        ];
        if (lumped.Count > 0)
        {
            table["tanks"] = lumped;
        }

        draft.Root["planning"] = table;
    }
}
