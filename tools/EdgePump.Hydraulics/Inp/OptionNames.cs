using EdgePump.Common;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// The keywords of [OPTIONS] and [TIMES] in an .inp file. EPANET knows each by how its words begin, so these tables map
/// those beginnings to one full name. The first match counts, so a longer keyword stands before its prefix.
/// </summary>
internal static class OptionNames
{
    private static readonly (string Start, string Name)[] Options =
    [
        ("UNIT", "Units"),
        ("HEADL", "Headloss"),
        ("VISC", "Viscosity"),
        ("SPEC", "Specific Gravity"),
        ("TRIAL", "Trials"),
        ("ACCU", "Accuracy"),
        ("UNBA", "Unbalanced"),
        ("PATT", "Pattern"),
        ("DEMAND MODEL", "Demand Model"),
        ("DEMAND", "Demand Multiplier"),
        ("EMIT BACK", "Emitter Backflow"),
        ("EMIT", "Emitter Exponent"),
        ("BACKFLOW", "Emitter Backflow"),
        ("MINI", "Minimum Pressure"),
        ("REQ", "Required Pressure"),
        ("PRESSURE EXP", "Pressure Exponent"),
        ("PRESSURE", "Pressure"),
        ("CHECKFREQ", "CheckFreq"),
        ("MAXCHECK", "MaxCheck"),
        ("DAMPLIMIT", "DampLimit"),
        ("HEADERROR", "HeadError"),
        ("FLOWCHANGE", "FlowChange"),
        ("HTOL", "HTol"),
        ("QTOL", "QTol"),
        ("RQTOL", "RQTol"),
        ("QUAL", "Quality"),
        ("DIFF", "Diffusivity"),
        ("TOLER", "Tolerance"),
        ("MAP", "Map"),
        ("HYDR", "Hydraulics"),
        ("VERI", "Verify"),
        ("SEGM", "Segments"),
    ];

    private static readonly (string Start, string Name)[] Times =
    [
        ("DURA", "Duration"),
        ("HYDR", "Hydraulic Timestep"),
        ("QUAL", "Quality Timestep"),
        ("RULE", "Rule Timestep"),
        ("PATT TIME", "Pattern Timestep"),
        ("PATT STAR", "Pattern Start"),
        ("REPO TIME", "Report Timestep"),
        ("REPO STAR", "Report Start"),
        ("STAR", "Start ClockTime"),
        ("STAT", "Statistic"),
        ("MINI", "Minimum Traveltime"),
    ];

    /// <summary>The full name of the option or time that a row sets, or null.</summary>
    public static string? Of(InpRow row) => Array.Find(TableFor(row), entry => Begins(row, entry.Start)).Name;

    /// <summary>Like <see cref="Of"/>, but an unknown keyword is an error.</summary>
    public static string Require(InpRow row)
    {
        if (Of(row) is { } name)
        {
            return name;
        }

        string hint = Spelling.Hint(row[0], TableFor(row).Select(entry => entry.Name.Split(' ')[0]));
        throw row.Error($"[{row.Section}] has no setting '{row[0]}'.{hint}");
    }

    private static (string Start, string Name)[] TableFor(InpRow row) => row.Section == "TIMES" ? Times : Options;

    private static bool Begins(InpRow row, string start) =>
        start.Split(' ').Index().All(word => row.Is(word.Index, word.Item));
}
