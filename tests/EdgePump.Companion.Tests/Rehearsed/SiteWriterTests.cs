using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Files;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Companion.Tests.Rehearsed;

public sealed class SiteWriterTests : IDisposable
{
    private static readonly string[] EverySection = ["flow_zones", "network_estimate", "planning"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_districts_site_has_its_names_neighbours_and_sensors()
    {
        var district = new Simulation.Demo.District();

        (Site site, _) = Written(district.Scenario(1), "Demo \"district\"");

        Assert.Equal(("demo", "Demo \"district\""), (site.Id, site.Name));
        Assert.Equal(
            district.Scenario(1).Stations.Select(station => station.Id), site.Stations.Select(station => station.Id));
        Assert.Equal(("West pumps", "church"), (site.Stations[0].Name, site.Stations[0].Neighbours.Single()));
        Assert.Equal(("west/discharge", "A3"), (site.Bursts!.Sensors[0].Id, site.Bursts.Sensors[0].Node));
        Assert.Contains(site.Bursts.Sensors, sensor => sensor is { Id: "church/end", Node: "A6" });
        Assert.Equal(1000, site.Bursts.PipeWaveSpeedMs);
        Assert.Equal(EverySection, site.Modules.Select(module => module.Section));

        // The village draws 45 m3/h on average, which its tower could not supply for a day without the pumps.
        PlanRequest day = ReadSystem().RequestAt(Town.Start.ToUnixTimeSeconds());
        Assert.Equal(45, Assert.Single(day.DemandsM3h).Average(), tolerance: 1);
    }

    [Theory]
    [InlineData("L-Town")]
    [InlineData("C-Town")]
    [InlineData("Net3")]
    [InlineData("ky4")]
    public void A_public_model_gets_every_section_and_has_every_customers_zone_watched(string model)
    {
        string path = Prerequisite.ReferenceData($"networks/{model}.inp");

        (Site site, IReadOnlyList<string> notes) = Written(SiteDesigner.Design(path, Town.Start).Scenario);

        Assert.Equal(EverySection, site.Modules.Select(module => module.Section));
        Assert.DoesNotContain(notes, note => note.Contains("is not watched"));
    }

    [Fact]
    public void A_model_without_a_map_and_with_odd_ids_is_read_back_and_the_notes_are_in_the_file()
    {
        (Site site, IReadOnlyList<string> notes) = Written(Town.Design);

        Assert.Contains(site.Stations, station => station.Name == "Pump ~@Boost\\1");
        Assert.Collection(
            notes,
            note => Assert.StartsWith("The model has no coordinates", note),
            note => Assert.Equal("Plans take tanks East, West as one, because they float on one zone.", note));
        string text = File.ReadAllText(_folder.PathOf(SiteWriter.FileName));
        Assert.All(notes, note => Assert.Contains($"# Note: {note}", text));
        Assert.StartsWith("time,simulated", File.ReadAllText(_folder.PathOf("simulated-history/zone-1.csv")));
    }

    [Fact]
    public void A_tank_without_a_level_sensor_is_neither_watched_nor_planned()
    {
        Scenario design = Town.Design;

        (_, IReadOnlyList<string> notes) =
            Written(design with { Stations = design.Stations.RemoveAll(station => station.Id == "tank-west") });

        Assert.Equal(2, notes.Count(note => note.EndsWith(": no station measures the level of tank West.")));
        Assert.Equal("tank Tower", Assert.Single(ReadSystem().System.Reservoirs).Id);
    }

    [Theory]
    [InlineData("a a a a a b b", "aaaaabb aaaaabb aaaaabb aaaaabb")]
    [InlineData("a b a c a b c", "cabacab abcabac acabcab abacabc")]
    public void The_history_keeps_a_models_weekend_and_shifts_a_week_that_has_none(string week, string expected)
    {
        // The valley's base demand is 18 m3/h. The town's own pattern is the first day, which begins at 0.4.
        Dictionary<char, string> days = new()
        {
            ['a'] = "0.4 0.6 1.5 1.2 1.1 1.2 1.3 0.7",
            ['b'] = "1 1 1 1 1 1 1 1",
            ['c'] = "1.6 1 1 1 1 1 0.4 1",
        };
        string pattern = string.Concat(week.Split(' ').Skip(1).Select(day => $"\nDay {days[day[0]]}"));

        (_, IReadOnlyList<string> notes) = Written(Town.With($"[PATTERNS]{pattern}"));

        IEnumerable<char> nights = File.ReadLines(_folder.PathOf("simulated-history/zone-3.csv"))
            .Where(row => row.Contains("T01:00:00Z"))
            .Select(row => "abc"[(int)Math.Round(((double.Parse(row.Split(',')[1]) / 18) - 0.4) / 0.6)]);
        Assert.Equal(expected, string.Join(' ', nights.Chunk(7).Select(each => new string(each))));
        Assert.Equal(week.Contains('c'), notes.Any(note => note.StartsWith("The model's days differ")));
    }

    [Theory]
    [InlineData("", new[] { 0.28, 0.14 })]
    [InlineData("[ENERGY]\nGlobal Price 0.2\nGlobal Pattern C\n[PATTERNS]\nC 1 2 2 2 2 2 2 2", new[] { 0.2, 0.4 })]
    public void The_tariff_is_the_models_or_else_an_example(string sections, double[] prices)
    {
        Written(Town.With(sections));

        Assert.Equal(prices, ReadSystem().System.Tariff!.Prices.Select(price => price.PerKwh));
        Assert.Equal(sections == "", File.ReadAllText(_folder.PathOf("plan-system.toml")).Contains("AN EXAMPLE"));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.99)]
    public void There_is_a_plan_from_low_and_from_full_tanks_at_the_morning_peak(double share)
    {
        Written(Town.Design);
        SystemFile file = ReadSystem();
        PlanRequest request = file.RequestAt(Town.Start.AddHours(6).ToUnixTimeSeconds()) with
        {
            StartLevelsM =
                [.. file.System.Reservoirs.Select(each => double.Lerp(each.MinLevelM, each.MaxLevelM, share))],
        };

        Assert.Empty(PlanChecker.Check(Planner.Solve(request, SolveOptions.Quick)).Breaches);
    }

    [Theory]
    [InlineData("reservoir = \"tanks East, West\"", "reservoir = \"tanks\"", "names 'tanks', which the system lacks")]
    [InlineData("\"outlet\", link = \"Reducer\"", "\"outlet\", link = \"Riser\"", "is not a pressure-reducing valve")]
    [InlineData("signal = \"pumps\", links = [", "signal = \"pumps\", links = [\"Riser\", ", "must all be pumps")]
    public void A_mistake_in_the_edited_file_is_named(string written, string edited, string expected)
    {
        Written(Town.Design);
        string text = File.ReadAllText(_folder.PathOf(SiteWriter.FileName));
        string path = _folder.Write(SiteWriter.FileName, text.Replace(written, edited));

        Assert.Contains(expected, Assert.Throws<InputException>(() => SiteFile.Read(path)).Message);
    }

    private SystemFile ReadSystem() => SystemFile.Read(_folder.PathOf("plan-system.toml"));

    private (Site Site, IReadOnlyList<string> Notes) Written(Scenario design, string name = "Town")
    {
        InpFile.Write(design.Network!.Model, _folder.PathOf(SiteWriter.NetworkFileName));
        IReadOnlyList<string> notes = SiteWriter.Write(design, name, _folder.Root);
        return (SiteFile.Read(_folder.PathOf(SiteWriter.FileName)), notes);
    }
}
