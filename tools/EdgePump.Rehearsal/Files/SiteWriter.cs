using EdgePump.Common;
using EdgePump.Rehearsal.Files.Plans;
using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files;

/// <summary>
/// Writes the companion's side of a design: the site file, and the files that it names. The model is not among them.
/// </summary>
internal static class SiteWriter
{
    public const string FileName = "site.toml";

    /// <summary>What the site file calls the design's model, which must be put beside it.</summary>
    public const string NetworkFileName = "network.inp";

    /// <summary>Returns a sentence for each thing that had to be left out or simplified.</summary>
    /// <param name="design">Stations on a network.</param>
    /// <param name="name">What the dashboard calls the site.</param>
    /// <param name="folder">A folder that exists.</param>
    public static IReadOnlyList<string> Write(Scenario design, string name, string folder)
    {
        var draft = new SiteDraft(design, folder);
        draft.Root.Comment = "A site for 'edgepump serve', derived from the model. Check it before it goes into "
            + "service.\ndocs/operator/companion.md lists every key.";
        draft.Root["version"] = 1;
        draft.Root["site"] = new EditableTable
        {
            ["id"] = design.Site,
            ["name"] = name,
            ["timezone"] = "UTC",
            ["network"] = NetworkFileName,
        };
        StationTables.Add(draft);
        if (HasDay(draft))
        {
            EstimateTable.Add(draft);
            IReadOnlyList<MeteredZone> zones = FlowZoneTables.Add(draft);
            PlanningTable.Add(draft, zones);
        }

        draft.WriteFile(FileName, draft.Root.ToString());
        return draft.Notes;
    }

    private static bool HasDay(SiteDraft draft)
    {
        try
        {
            return draft.Day.States.Count > 0;
        }
        catch (CannotCompleteException failure)
        {
            draft.Note($"There is no flow watch, pressure estimate or plan. {failure.Message}");
            return false;
        }
    }
}
