using EdgePump.Rehearsal.Design;

namespace EdgePump.Rehearsal.Tests;

/// <summary>The sample town, which has a station of each kind.</summary>
internal static class ThreeZones
{
    public static DateTimeOffset Now { get; } = new(2027, 1, 4, 9, 30, 0, TimeSpan.Zero);

    public static string Path { get; } = Repository.PathOf("tools/samples/networks/three-zones.inp");

    public static SiteDesign Design { get; } = SiteDesigner.Design(Path, Now);

    public static SiteDesign DesignWith(TempFolder folder, params (string Old, string New)[] edits)
    {
        string text = File.ReadAllText(Path).ReplaceLineEndings("\n");
        foreach ((string old, string changed) in edits)
        {
            Assert.Contains(old.ReplaceLineEndings("\n"), text);
            text = text.Replace(old.ReplaceLineEndings("\n"), changed, StringComparison.Ordinal);
        }

        return SiteDesigner.Design(folder.Write("town.inp", text), Now);
    }
}
