using System.Text;
using System.Text.RegularExpressions;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Tests;

public class InpReaderTests
{
    private static readonly string Clean = Models.HillsideText;

    private static readonly Dictionary<string, Func<string, string>> Habits = new()
    {
        ["Windows line ends"] = text => text.Replace("\n", "\r\n"),
        ["old Mac line ends"] = text => text.Replace('\n', '\r'),
        ["tabs"] = text => Regex.Replace(text, " +", "\t"),
        ["no-break spaces"] = text => text.Replace(' ', '\u00A0'),
        ["lower case"] = text => text.ToLowerInvariant(),
        ["a reference in another case"] = text => text.Replace("P1   Station", "P1   STATION"),
        ["no END"] = text => text.Replace("[END]", ""),
        ["notes after END"] = text => text + "checked 3 May",
        ["trailing NULs"] = text => text.Replace("[END]\n", "") + new string('\0', 500),
        ["Ctrl-Z and leftovers"] = text => text.Replace("[END]\n", "\u001A") + "P1 x",
        ["Ctrl-Z in a remark"] = text => text.Replace(";Two hours", ";Tw\u001A hours"),
        ["decimal commas"] = text => Regex.Replace(text, @"(?<=\d)\.(?=\d)", ",").Replace("420 ", "420,000 "),
        ["decimal hours and units"] = text =>
            text.Replace("24:00", "1 day").Replace(" 1:00", " 60 min").Replace(" 2:00", " 2.0"),
        ["short headings"] = text => text.Replace("[JUNCTIONS]", "  [Junc] ; all"),
        ["quoted ids"] = text => text.Replace(" P13 ", " \"P 13\" "),
        ["options before everything"] = text => "[OPTIONS]\nUnits LPS\n" + text.Replace("Units     LPS", ""),
        ["a status without a minor loss"] = text => text.Replace("250       120", "250 120 Open"),
    };

    public static readonly TheoryData<string> HabitNames = [.. Habits.Keys];

    [Theory]
    [MemberData(nameof(HabitNames))]
    public void A_file_as_people_save_it_gives_the_same_run(string habit)
    {
        Assert.NotEqual(Clean, Habits[habit](Clean));
        Models.AssertSameRun(InpFile.Parse(Clean), InpFile.Parse(Habits[habit](Clean)));
    }

    [Theory]
    [InlineData(65001, false)]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1201, false)]
    [InlineData(28591, false)]
    public void Long_accented_ids_survive_any_encoding(int codePage, bool withMark)
    {
        const string Id = "Château_d'eau_de_la_vallée_supérieure_nº2";
        using var folder = new TempFolder();
        Encoding encoding = Encoding.GetEncoding(codePage);
        File.WriteAllBytes(
            folder.PathOf("net.txt"),
            [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean.Replace("Hilltop", Id))]);
        Assert.Equal(Id, InpFile.Read(folder.PathOf("net.txt")).Tanks.Single().Id);
    }

    [Theory]
    [InlineData("", 6.30902e-5, 0.3048, 0.0254)]
    [InlineData("CFS", 0.0283168, 0.3048, 0.0254)]
    [InlineData("MGD", 0.0438126, 0.3048, 0.0254)]
    [InlineData("IMGD", 0.0526168, 0.3048, 0.0254)]
    [InlineData("AFD", 0.0142764, 0.3048, 0.0254)]
    [InlineData("si", 0.001, 1, 0.001)]
    [InlineData("LPM", 1.666667e-5, 1, 0.001)]
    [InlineData("MLD", 0.0115741, 1, 0.001)]
    [InlineData("CMH", 2.777778e-4, 1, 0.001)]
    [InlineData("CMD", 1.157407e-5, 1, 0.001)]
    public void Every_flow_unit_brings_its_own_lengths(string unit, double flowM3s, double lengthM, double diameterM)
    {
        PipeNetwork network = InpFile.Parse(Clean.Replace("Units     LPS", unit == "" ? "" : $"Units {unit}"));
        Assert.Equal(1, network.Junction("Mill").Demands.Single().BaseM3s / (3 * flowM3s), 2e-4);
        Assert.Equal((420 * lengthM, 250 * diameterM), (network.Pipe("P1").LengthM, network.Pipe("P1").DiameterM));
        Assert.Equal(lengthM == 1 ? 25 : 17.586, network.Valve("LowZone").Setting, 0.001);
    }

    [Theory]
    [InlineData("P2   Mill ", "P2   Mil ", "node Mil is not defined")]
    [InlineData("P2   Mill ", "P2   Church ", "starts and ends at junction Church")]
    [InlineData(" P3 ", " P2 ", "pipe P2 is already defined on line 29")]
    [InlineData(" Quay      3 ", " Mill      3 ", "junction Mill is already defined")]
    [InlineData(" Boatyard  2 ", " Island 0\n Boatyard  2 ", "no links connect junction Island")]
    [InlineData("420 ", "1,420 ", "could mean 1420 or 1.420")]
    [InlineData("420 ", "42O ", "the length is '42O'")]
    [InlineData("420 ", "NaN ", "not a number")]
    [InlineData("420 ", "-420 ", "must be above zero")]
    [InlineData("250       120", "250", "the roughness is missing")]
    [InlineData("250       120", "250 120 0 Shut", "the status is 'Shut'")]
    [InlineData("BELOW 1.5", "BELOW 1.5 m", "'m' is one word too many")]
    [InlineData("IF NODE Hilltop BELOW 1.5", "AT CLOCKTIME 6 AM daily", "'daily' is one word too many")]
    [InlineData("IF NODE Hilltop BELOW 1.5", "AT TIME 6 30", "not a time")]
    [InlineData("IF NODE Hilltop BELOW 1.5", "AT CLOCKTIME 14:00 PM", "not a time")]
    [InlineData("HEAD WellCurve", "HEAD Other", "curve Other is not defined")]
    [InlineData("HEAD WellCurve", "SPEED 1", "needs a HEAD curve or a POWER")]
    [InlineData("WellCurve  70 ", "WellCurve  30 ", "must rise")]
    [InlineData("58     2.5", "58     7", "between its lowest and its highest")]
    [InlineData("ValveIn  ValveOut  100", "ValveOut  Hilltop  100", "cannot set the pressure of tank Hilltop")]
    [InlineData("Mill      15         3", "Mill 15 3 Night", "pattern Night is not defined")]
    [InlineData("Units     LPS", "Units M3H", "must be one of LPS")]
    [InlineData("Units     LPS", "Untis LPS", "Did you mean 'Units'?")]
    [InlineData("[CONTROLS]", "[CONTORLS]", "Did you mean [CONTROLS]?")]
    [InlineData("24:00", "1e9", "at most 50 years")]
    public void A_fault_is_named_with_its_line(string from, string to, string cause)
    {
        int line = Clean[..Clean.IndexOf(from, StringComparison.Ordinal)].Count(letter => letter == '\n') + 1;
        string message = Assert.Throws<InputException>(() => InpFile.Parse(Clean.Replace(from, to), "net.inp")).Message;
        Assert.StartsWith($"net.inp, line {line}: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("THEN PUMP WellPump STATUS IS OPEN", "out of place")]
    [InlineData("IF TANK Hilltop LEVEL < 2", "has no THEN")]
    [InlineData("IF JUNCTION Mill FILLTIME < 2", "the attribute is 'FILLTIME'")]
    [InlineData("IF TANK Hilltop LEVEL < 2 3", "one word too many")]
    [InlineData("IF PUMP WellPump STATUS > OPEN", "IS or NOT")]
    public void A_broken_rule_is_refused(string clause, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() => InpFile.Parse(Clean.Replace("[END]", $"[RULES]\nRULE 1\n{clause}")))
                .Message);

    [Theory]
    [InlineData("\u0006\u0009<EPANET2>\u0003\u0001\0\0", "binary .net")]
    [InlineData("id,x,y\n1,2,3", "no [JUNCTIONS]")]
    [InlineData("[JUNCTIONS]\nA 0\nB 0\n[PIPES]\nP A B 1 1 1", "no reservoir or tank")]
    public void A_file_that_is_not_a_model_is_refused_as_such(string content, string cause)
    {
        using var folder = new TempFolder();
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => InpFile.Read(folder.Write("net.inp", content))).Message);
    }

    [Theory]
    [InlineData("WellPump SPEED 0.8")]
    [InlineData("LowZone Setting 30")]
    [InlineData("P5 Closed 0")]
    [InlineData("5 3 Closed")]
    public void A_word_too_many_in_a_status_is_not_taken_for_a_range_of_links(string line) => Assert.Contains(
        "no range of links",
        Assert.Throws<InputException>(() => InpFile.Parse(Clean.Replace("[END]", $"[STATUS]\n{line}"))).Message);

    [Fact]
    public void A_status_may_close_a_range_of_links() => Assert.Equal(
        ["P3", "P4", "P5"],
        InpFile.Parse(Clean.Replace("[END]", "[STATUS]\nP3 P5 Closed")).Links
            .Where(link => link.InitialStatus == LinkStatus.Closed).Select(link => link.Id));

    [Fact]
    public void A_pressure_unit_of_kPa_scales_settings_but_not_levels()
    {
        PipeNetwork network = InpFile.Parse(
            Clean.Replace("PRV   25", "PRV 245").Replace("Units     LPS", "Units LPS\nPressure kPa"));
        Assert.Equal(25, network.Valve("LowZone").Setting, 0.01);
        Assert.Equal(1.5, network.Controls[0].Value);
    }

    [Fact]
    public void A_model_past_the_size_limit_is_refused_before_its_lines_are_read()
    {
        string text = "[JUNCTIONS]\n" + string.Concat(Enumerable.Repeat("?\n", PipeNetwork.MaxNodes + 1));
        Assert.Contains("500,000 nodes", Assert.Throws<InputException>(() => InpFile.Parse(text)).Message);
    }

    [Theory]
    [InlineData("[BACKDROP]", "[INSPECTIONS]\nMill checked\n[BACKDROP]", "[INSPECTIONS] is not part of EPANET")]
    [InlineData(" Well      0 ", " Gone 1 1\n Well      0 ", "Gone is left off the map")]
    [InlineData(" Well      0 ", " Well nan ", "Well is left off the map")]
    [InlineData("Pattern   Day", "Pattern Dya", "pattern Dya is not defined")]
    [InlineData("[END]", "[END]\n[EMITTERS]\nMill 1", "comes after [END]")]
    public void What_is_ignored_gives_a_warning(string from, string to, string warning) =>
        Assert.Contains(warning, Assert.Single(InpFile.Parse(Clean.Replace(from, to)).ReadWarnings));
}
