namespace EdgePump.Tables.Times;

/// <summary>Month and weekday names of the main European languages, so that reading needs no locale.</summary>
internal static class MonthNames
{
    private const int ShortestAbbreviation = 3;

    private static readonly string[] Languages =
    [
        "january february march april may june july august september october november december",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "januar februar märz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "januari februari marts april maj juni juli augusti september oktober november desember",
        "jänner fevrier mrt april maj juni juli aout september oktober november december",
        "januar februar mrz",
    ];

    private static readonly HashSet<string> Weekdays = new(
        ("monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun "
        + "ma di wo do vr za zo mo mi fr sa so maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
        + "montag dienstag mittwoch donnerstag freitag samstag sonntag").Split(' '),
        StringComparer.OrdinalIgnoreCase);

    private static readonly Dictionary<string, int> Months = IndexMonths();

    /// <summary>From 1, or 0 for a word that is no month.</summary>
    public static int Number(ReadOnlySpan<char> word) =>
        Months.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(word, out int month) ? month : 0;

    public static bool IsWeekday(ReadOnlySpan<char> word) =>
        Weekdays.GetAlternateLookup<ReadOnlySpan<char>>().Contains(word);

    /// <summary>Maps every name and abbreviation to its month, or to 0 if it is ambiguous, as "jui" is.</summary>
    private static Dictionary<string, int> IndexMonths()
    {
        var months = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        foreach (string language in Languages)
        {
            foreach ((int index, string name) in language.Split(' ').Index())
            {
                for (int length = ShortestAbbreviation; length <= name.Length; length++)
                {
                    string spelling = name[..length];
                    bool isAmbiguous = months.TryGetValue(spelling, out int known) && known != index + 1;
                    months[spelling] = isAmbiguous ? 0 : index + 1;
                }
            }
        }

        return months;
    }
}
