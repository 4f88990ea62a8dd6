namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the [OPTIONS] and [TIMES] of an .inp file into the network, in SI units. Where an option is given twice, the
/// last line counts. The water quality options are left to <see cref="QualityReader"/>.
/// </summary>
internal static class OptionReader
{
    /// <summary>In the order of <see cref="HeadLossFormula"/>.</summary>
    public static readonly string[] FormulaNames = ["H-W", "D-W", "C-M"];

    private const int MaxTrialsLimit = 10_000;

    /// <summary>The least span between the minimum and the required pressure, in the file's unit.</summary>
    private const double MinPressureSpan = 0.1;

    private const double MinAccuracy = 1e-5;
    private const double MaxAccuracy = 0.1;

    /// <summary>A viscosity above this is a multiple of water's, and otherwise in the file's unit.</summary>
    private const double MinRelativeViscosity = 1e-3;

    public static void ReadOptions(InpDocument document, PipeNetwork network)
    {
        var rows = new Dictionary<string, InpRow>();
        foreach (InpRow row in document.Rows("OPTIONS"))
        {
            // A keyword without its value sets nothing.
            string? name = row.Count > 1 ? OptionNames.Require(row) : null;
            if (name is not null && row.Count > ValueIndex(name))
            {
                rows[name] = row;
            }
        }

        network.Units = ReadUnits(rows);
        network.Options.RequiredPressureM = MinPressureSpan * network.Units.PressureM;
        foreach ((string name, InpRow row) in rows)
        {
            ReadModelOption(network.Options, network.Units, name, row);
            ReadSolverOption(network.Options, network.Units, name, row);
        }

        CheckPressureSpan(network, rows);
    }

    public static void ReadTimes(InpDocument document, TimeOptions times)
    {
        foreach (InpRow row in document.Rows("TIMES"))
        {
            string name = OptionNames.Require(row);
            if (name is "Statistic" or "Minimum Traveltime")
            {
                continue;
            }

            // The time is the first word that does not begin with a letter.
            int valueAt = Enumerable.Range(1, row.Count - 1)
                .FirstOrDefault(i => row[i] is [not (>= 'A' and <= 'z'), ..], ValueIndex(name));
            SetTime(times, name, (long)(row.Seconds(valueAt, name) + 0.5));
        }

        times.ReportStepS = times.ReportStepS > 0 ? times.ReportStepS : times.PatternStepS;
        times.ReportStartS = times.ReportStartS > times.DurationS ? 0 : times.ReportStartS;
    }

    // The value follows the name, which is one word or two.
    private static int ValueIndex(string name) => name.Contains(' ', StringComparison.Ordinal) ? 2 : 1;

    private static void SetTime(TimeOptions times, string name, long seconds)
    {
        switch (name)
        {
            case "Duration":
                times.DurationS = seconds;
                break;
            case "Hydraulic Timestep":
                times.HydraulicStepS = seconds > 0 ? seconds : Physics.SecondsPerHour;
                break;
            case "Rule Timestep":
                times.RuleStepS = seconds;
                break;
            case "Pattern Timestep":
                times.PatternStepS = seconds > 0 ? seconds : Physics.SecondsPerHour;
                break;
            case "Pattern Start":
                times.PatternStartS = seconds;
                break;
            case "Report Timestep":
                times.ReportStepS = seconds;
                break;
            case "Report Start":
                times.ReportStartS = seconds;
                break;
            case "Start ClockTime":
                times.StartClockS = seconds % Physics.SecondsPerDay;
                break;
        }
    }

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
            pressure.Choice(1, "the pressure unit", "PSI", "METERS", "KPA");
            units = units with { PressureInKpa = pressure.Is(1, "KPA") };
            if (units.IsMetric == pressure.Is(1, "PSI"))
            {
                string used = units.IsMetric ? "metres" : "psi";
                pressure.Warn($"with flows in {units.FlowName}, pressures are read in {used}, as EPANET 2.2 does.");
            }
        }

        double gravity = rows.GetValueOrDefault("Specific Gravity")?.Positive(2, "the specific gravity") ?? 1;
        return units with { SpecificGravity = gravity };
    }

    private static void ReadModelOption(HydraulicOptions options, FileUnits units, string name, InpRow row)
    {
        switch (name)
        {
            case "Headloss":
                options.HeadLoss = (HeadLossFormula)row.Choice(1, name, FormulaNames);
                break;
            case "Viscosity":
                options.ViscosityM2s = ViscosityM2s(row.Positive(1, name), units);
                break;
            case "Pattern":
                options.DefaultPatternId = row[1];
                break;
            case "Demand Model":
                options.PressureDriven = row.Choice(2, name, "DDA", "PDA") == 1;
                break;
            case "Demand Multiplier":
                options.DemandMultiplier = row.NotNegative(2, name);
                break;
            case "Emitter Exponent":
                options.EmitterExponent = row.Positive(2, name);
                break;
            case "Emitter Backflow":
                options.EmitterBackflow = row.Choice(2, name, "NO", "YES") == 1;
                break;
            case "Minimum Pressure":
                options.MinimumPressureM = row.NotNegative(2, name) * units.PressureM;
                break;
            case "Required Pressure":
                options.RequiredPressureM = row.NotNegative(2, name) * units.PressureM;
                break;
            case "Pressure Exponent":
                options.PressureExponent = row.NotNegative(2, name);
                break;
        }
    }

    // HTol, QTol and RQTol are in feet and cubic feet a second, whatever the file's units.
    private static void ReadSolverOption(HydraulicOptions options, FileUnits units, string name, InpRow row)
    {
        switch (name)
        {
            case "Trials":
                options.MaxTrials = Trials(row.Positive(1, name));
                break;
            case "Accuracy":
                options.Accuracy = Math.Clamp(row.Positive(1, name), MinAccuracy, MaxAccuracy);
                break;
            case "Unbalanced" when row.Choice(1, name, "STOP", "CONT") == 0:
                options.ExtraTrials = null;
                break;
            case "Unbalanced":
                options.ExtraTrials = row.Count > 2 ? Trials(row.NotNegative(2, "the extra trials")) : 0;
                break;
            case "CheckFreq":
                options.StatusCheckEvery = Trials(row.NotNegative(1, name));
                break;
            case "MaxCheck":
                options.LastStatusCheck = Trials(row.NotNegative(1, name));
                break;
            case "DampLimit":
                options.DampingLimit = row.Number(1, name);
                break;
            case "HeadError":
                options.HeadErrorLimitM = row.NotNegative(1, name) * units.LengthM;
                break;
            case "FlowChange":
                options.FlowChangeLimitM3s = row.NotNegative(1, name) * units.FlowM3s;
                break;
            case "HTol":
                options.HeadToleranceM = row.Positive(1, name) * Physics.FootM;
                break;
            case "QTol":
                options.FlowToleranceM3s = row.Positive(1, name) * Physics.CubicFootM3;
                break;
            case "RQTol":
                options.MinGradient = row.Positive(1, name) * Physics.UsGradientUnit;
                break;
        }
    }

    private static int Trials(double count) => (int)Math.Min(count, MaxTrialsLimit);

    private static double ViscosityM2s(double value, FileUnits units) =>
        value * (value > MinRelativeViscosity ? Physics.WaterViscosityM2s : units.LengthM * units.LengthM);

    private static void CheckPressureSpan(PipeNetwork network, Dictionary<string, InpRow> rows)
    {
        HydraulicOptions options = network.Options;
        double leastM = options.MinimumPressureM + (MinPressureSpan * network.Units.PressureM);
        if (!rows.TryGetValue("Required Pressure", out InpRow? required))
        {
            options.RequiredPressureM = leastM;
        }
        else if (options.PressureDriven && options.RequiredPressureM < leastM - 1e-9)
        {
            throw required.Error(
                $"the required pressure must be at least {MinPressureSpan} above the minimum pressure.");
        }

        if (options is { PressureDriven: true, PressureExponent: 0 })
        {
            throw rows["Pressure Exponent"].Error("the pressure exponent must be above zero.");
        }
    }
}
