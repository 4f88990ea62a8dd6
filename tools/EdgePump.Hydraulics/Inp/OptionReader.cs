namespace EdgePump.Hydraulics.Inp;

/// <summary>Reads [OPTIONS] and [TIMES].</summary>
internal static class OptionReader
{
    /// <summary>In the order of <see cref="HeadLossFormula"/>.</summary>
    public static readonly string[] FormulaNames = ["H-W", "D-W", "C-M"];

    private const int MostTrials = 10_000;

    /// <summary>The least span between the minimum and the required pressure, in the file's unit.</summary>
    private const double LeastPressureSpan = 0.1;

    private static readonly (string Start, string Name)[] OptionNames =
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

    private static readonly (string Start, string Name)[] TimeNames =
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
    public static string? NameOf(InpRow row) => Array.Find(
        row.Section == "TIMES" ? TimeNames : OptionNames,
        entry => entry.Start.Split(' ').Index().All(word => row.Is(word.Index, word.Item))).Name;

    public static void ReadOptions(InpDocument document, PipeNetwork network)
    {
        var rows = new Dictionary<string, InpRow>();
        foreach (InpRow row in document.Rows("OPTIONS"))
        {
            // A keyword without its value sets nothing.
            if (row.Count > 1 && KnownName(row, OptionNames) is { } name && row.Count > ValueIndex(name))
            {
                rows[name] = row;
            }
        }

        network.Units = ReadUnits(rows);
        network.Options.RequiredPressureM = LeastPressureSpan * network.Units.PressureM;
        foreach ((string name, InpRow row) in rows)
        {
            ReadPhysics(network.Options, network.Units, name, row);
            ReadNumerics(network.Options, network.Units, name, row);
        }

        CheckPressureSpan(network, rows);
    }

    public static void ReadTimes(InpDocument document, TimeOptions times)
    {
        long reportStepS = times.ReportStepS;
        foreach (InpRow row in document.Rows("TIMES"))
        {
            string name = KnownName(row, TimeNames);
            if (name is "Statistic" or "Minimum Traveltime")
            {
                continue;
            }

            int first = Enumerable
                .Range(1, row.Count - 1)
                .FirstOrDefault(i => row[i] is [not (>= 'A' and <= 'z'), ..], ValueIndex(name));
            long seconds = (long)(row.Seconds(first, name) + 0.5);
            long stepS = seconds > 0 ? seconds : Physics.SecondsPerHour;
            _ = name switch
            {
                "Duration" => times.DurationS = seconds,
                "Hydraulic Timestep" => times.HydraulicStepS = stepS,
                "Rule Timestep" => times.RuleStepS = seconds,
                "Pattern Timestep" => times.PatternStepS = stepS,
                "Pattern Start" => times.PatternStartS = seconds,
                "Report Timestep" => reportStepS = seconds,
                "Report Start" => times.ReportStartS = seconds,
                "Start ClockTime" => times.StartClockS = seconds % Physics.SecondsPerDay,
                _ => 0,
            };
        }

        times.ReportStepS = reportStepS > 0 ? reportStepS : times.PatternStepS;
        times.ReportStartS = times.ReportStartS > times.DurationS ? 0 : times.ReportStartS;
    }

    private static int ValueIndex(string name) => name.Contains(' ', StringComparison.Ordinal) ? 2 : 1;

    private static string KnownName(InpRow row, (string Start, string Name)[] names) =>
        NameOf(row)
        ?? throw row.Fault(
            $"[{row.Section}] has no setting "
                + $"'{row[0]}'.{Common.Spelling.Hint(row[0], names.Select(entry => entry.Name.Split(' ')[0]))}");

    private static FileUnits ReadUnits(Dictionary<string, InpRow> rows)
    {
        FileUnits units = FileUnits.Default;
        if (rows.TryGetValue("Units", out InpRow? flow))
        {
            units = flow.Is(1, "SI")
                ? FileUnits.Metric
                : FileUnits.All[flow.Choice(1, "the flow unit", [.. FileUnits.All.Select(unit => unit.FlowName)])];
        }

        if (rows.TryGetValue("Pressure", out InpRow? pressure))
        {
            int unit = pressure.Choice(1, "the pressure unit", "PSI", "METERS", "KPA");
            units = units with { PressureInKpa = unit == 2 };
            if (units.IsMetric == (unit == 0))
            {
                string used = units.IsMetric ? "metres" : "psi";
                pressure.Warn($"with flows in {units.FlowName}, pressures are read in {used}, as EPANET 2.2 does.");
            }
        }

        double gravity = rows.GetValueOrDefault("Specific Gravity")?.Positive(2, "the specific gravity") ?? 1;
        return units with { SpecificGravity = gravity };
    }

    private static void ReadPhysics(HydraulicOptions options, FileUnits units, string name, InpRow row) =>
        _ = name switch
        {
            "Headloss" => options.HeadLoss = (HeadLossFormula)row.Choice(1, name, FormulaNames),
            "Viscosity" => options.ViscosityM2s = ViscosityM2s(row.Positive(1, name), units),
            "Pattern" => options.DefaultPatternId = row[1],
            "Demand Model" => options.PressureDriven = row.Choice(2, name, "DDA", "PDA") == 1,
            "Demand Multiplier" => options.DemandMultiplier = row.NotNegative(2, name),
            "Emitter Exponent" => options.EmitterExponent = row.Positive(2, name),
            "Emitter Backflow" => options.EmitterBackflow = row.Choice(2, name, "NO", "YES") == 1,
            "Minimum Pressure" => options.MinimumPressureM = row.NotNegative(2, name) * units.PressureM,
            "Required Pressure" => options.RequiredPressureM = row.NotNegative(2, name) * units.PressureM,
            "Pressure Exponent" => options.PressureExponent = row.NotNegative(2, name),
            _ => (object?)null,
        };

    private static void ReadNumerics(HydraulicOptions options, FileUnits units, string name, InpRow row) =>
        _ = name switch
        {
            "Trials" => options.MaxTrials = Trials(row.Positive(1, name)),
            "Accuracy" => options.Accuracy = Math.Clamp(row.Positive(1, name), 1e-5, 0.1),
            "Unbalanced" => options.ExtraTrials =
                row.Choice(1, name, "STOP", "CONT") == 0 ? null
                : row.Count > 2 ? Trials(row.NotNegative(2, "the extra trials"))
                : 0,
            "CheckFreq" => options.StatusCheckEvery = Trials(row.NotNegative(1, name)),
            "MaxCheck" => options.LastStatusCheck = Trials(row.NotNegative(1, name)),
            "DampLimit" => options.DampingLimit = row.Number(1, name),
            "HeadError" => options.HeadErrorLimitM = row.NotNegative(1, name) * units.LengthM,
            "FlowChange" => options.FlowChangeLimitM3s = row.NotNegative(1, name) * units.FlowM3s,
            "HTol" => options.HeadToleranceM = row.Positive(1, name) * Physics.FootM,
            "QTol" => options.FlowToleranceM3s = row.Positive(1, name) * Physics.CubicFootM3,
            "RQTol" => options.MinGradient = row.Positive(1, name) * Physics.FootGradient,
            _ => (object?)null,
        };

    private static int Trials(double count) => (int)Math.Min(count, MostTrials);

    // A small value is a kinematic viscosity; a larger one is relative to water.
    private static double ViscosityM2s(double value, FileUnits units) =>
        value * (value > 1e-3 ? Physics.WaterViscosityM2s : units.LengthM * units.LengthM);

    private static void CheckPressureSpan(PipeNetwork network, Dictionary<string, InpRow> rows)
    {
        HydraulicOptions options = network.Options;
        double leastM = options.MinimumPressureM + (LeastPressureSpan * network.Units.PressureM);
        if (!rows.TryGetValue("Required Pressure", out InpRow? required))
        {
            options.RequiredPressureM = leastM;
        }
        else if (options.PressureDriven && options.RequiredPressureM < leastM - 1e-9)
        {
            throw required.Fault(
                $"the required pressure must be at least {LeastPressureSpan} above the minimum pressure.");
        }

        if (options is { PressureDriven: true, PressureExponent: 0 })
        {
            throw rows["Pressure Exponent"].Fault("the pressure exponent must be above zero.");
        }
    }
}
