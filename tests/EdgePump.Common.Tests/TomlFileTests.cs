namespace EdgePump.Common.Tests;

public sealed class TomlFileTests
{
    [Fact]
    public void A_site_file_gives_its_values_and_fallbacks()
    {
        const string Text = """
            version = 1
            network = 'maps\net.inp'
            start = 2024-03-01T06:00:00
            [[station]]
            id = "a"
            rest = "sunday"
            curve = [[0, 50], [10, 42.5]]
            [station.set]
            end.kp = 0.6
            "consensus.enabled" = true
            [[station]]
            id = "b"
            set = { control.mode = "cascade" }
            """;
        string[] stations = TomlFile.Parse(Text, "site/s.toml", 1, root =>
        {
            Assert.Equal(Path.GetFullPath("site/maps/net.inp"), root.FilePath("network"));
            Assert.Equal("2024-03-01T06:00:00", root.Text("start"));
            Assert.Equal(1883, root.Table("broker").WholeNumber("port", 1883));
            Assert.Equal(42.5, root.Tables("station")[0].List("curve")[1].AsList()[1].AsNumber());
            return root.Tables("station")
                .Select(station =>
                    $"{station.Text("id")} {station.Choice<DayOfWeek>("rest", DayOfWeek.Friday)} "
                    + string.Join(' ', station.Table("set").Flatten().Select(pair => $"{pair.Key}={pair.Value}")))
                .ToArray();
        });
        Assert.Equal(["a Sunday end.kp=0.6 consensus.enabled=true", "b Friday control.mode=cascade"], stations);
    }

    [Theory]
    [InlineData(
        "[tank]\narea_m2 = 5\nlevle_m = 2",
        "line 3: 'tank.levle_m' is not a known key. Did you mean 'level_m'?")]
    [InlineData("[tank]\narea = 5", "line 2: 'tank.area_m2' is missing. Is 'area' meant to be it?")]
    [InlineData("\n[tank]", "line 2: 'tank.area_m2' is missing.")]
    [InlineData("[tank]\narea_m2 = \"5\"", "line 2: 'tank.area_m2' must be a number, not \"5\".")]
    [InlineData("[tank]\narea_m2 = nan", "line 2: 'tank.area_m2' must be a number")]
    [InlineData("[tank]\narea_m2 = 0", "line 2: 'tank.area_m2' must be above 0.")]
    [InlineData("[tank]\rarea_m2 = 5\rlevel_m = 12", "line 3: 'tank.level_m' must be from 0 to 10, not 12.")]
    [InlineData("[tank]\narea_m2 = 5,5", "line 2: not valid TOML")]
    [InlineData("[tank]\narea_m2 = 5\narea_m2 = 6", "line 3: 'area_m2' is given twice.")]
    [InlineData("[tank]\narea_m2 = 5\n[tank]", "line 3: 'tank' is given twice.")]
    [InlineData("version = 2\nnew_key = 1", "line 1: 'version' is 2, and this release reads up to 1.")]
    public void A_mistake_is_named_with_its_line(string text, string expected) =>
        Assert.Contains(expected, Refusal(text));

    [Fact]
    public void Endless_nesting_is_refused()
    {
        Assert.Contains("depth of 16", Refusal("a = " + new string('[', 100_000)));
        Assert.Contains("depth of 16", Refusal("a = " + string.Concat(Enumerable.Repeat("{b=", 50_000))));
        Assert.Contains("line 1", Refusal(string.Concat(Enumerable.Repeat("a.", 200)) + "b = 1"));
    }

    private static string Refusal(string text) => Assert.Throws<InputException>(() => TomlFile.Parse(text, "p.toml", 1,
        root => root.Table("tank").Positive("area_m2") * root.Table("tank").Number("level_m", 1, 0, 10))).Message;
}
