using System.Text.Json;

namespace EdgePump.Cli.Tests.Flow;

/// <summary>Outside records, as their owners saved them.</summary>
public sealed class MeasuredFlowTests
{
    [SkippableTheory]
    [InlineData("bwdf/InflowData.xlsx", "Europe/Rome", 19679, 0, 3600, "2023-03-31T23:00:00+02:00")]
    [InlineData("vitens/ACE-FR-Deelbalansgebied-Grou-levering_nl-NL.csv.gz", "Europe/Amsterdam",
        166464, 0, 300, "2016-04-30T23:55:00+02:00")]
    [InlineData("vitens/sample2input_nl-NL.csv", "Europe/Amsterdam", 3822, 0, 300, "2013-03-12T23:55:00+01:00")]
    [InlineData("portugal/CS1_faulty.csv", "Europe/Lisbon", 10633, 10, 300, "2018-06-03T23:59:41+01:00")]
    [InlineData("portugal/CS1_history.csv", "Europe/Lisbon", 2688, 0, 900, "2018-05-31T23:52:30+01:00")]
    [InlineData("battledim/2019_SCADA_Levels.csv.gz", "UTC", 105120, 0, 300, "2019-12-31T23:55:00+00:00")]
    public async Task Each_kind_of_record_is_read_whole(
        string file,
        string zone,
        int rows,
        int repeated,
        int stepS,
        string last)
    {
        JsonElement read = await Run("inspect", file, "--timezone", zone);
        Assert.Equal(rows, read.GetProperty("rows").GetInt32());
        Assert.Equal(repeated, read.GetProperty("repeated_rows").GetInt32());
        Assert.Equal(stepS, read.GetProperty("step_s").GetInt32());
        Assert.Equal(last, read.GetProperty("last").GetString());
    }

    [SkippableFact]
    public async Task A_real_burst_is_found_from_twelve_tuesdays()
    {
        JsonElement result = await Run(
            "watch", "vitens/sample2input_nl-NL.csv", "--timezone", "Europe/Amsterdam", "--train-until", "2013-03-11");
        Assert.StartsWith(
            "2013-03-12T19:1",
            Assert.Single(result.GetProperty("alarms").EnumerateArray()).GetProperty("start").GetString());
    }

    [SkippableFact]
    public async Task A_faulty_sensors_frozen_hours_are_found_among_uneven_rows()
    {
        JsonElement faults = (await Run("inspect", "portugal/CS1_faulty.csv"))
            .GetProperty("columns")[0]
            .GetProperty("faults");
        JsonElement stuck = Assert.Single(faults.EnumerateArray(), fault =>
            fault.GetProperty("kind").GetString() == "stuck");
        Assert.StartsWith("2018-06-01T1", stuck.GetProperty("start").GetString());
    }

    private static Task<JsonElement> Run(string command, string file, params string[] options) =>
        CliRun.JsonAsync(["flow", command, Prerequisite.ReferenceData("flows/" + file), .. options]);
}
