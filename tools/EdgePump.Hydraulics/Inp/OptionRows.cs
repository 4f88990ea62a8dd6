namespace EdgePump.Hydraulics.Inp;

/// <summary>The options and times that a caller can change, as lines of an .inp file.</summary>
internal static class OptionRows
{
    public static IEnumerable<ModelRow> Of(PipeNetwork network)
    {
        HydraulicOptions options = network.Options;
        TimeOptions times = network.Times;
        FileUnits units = network.Units;

        // The format has no fixed Darcy factor, so ModelRows writes such pipes with the equivalent Manning's n.
        HeadLossFormula formula =
            options.HeadLoss == HeadLossFormula.FixedDarcyFactor ? HeadLossFormula.ChezyManning : options.HeadLoss;
        ModelRow backflow = Option("Emitter Backflow", options.EmitterBackflow ? "YES" : "NO");
        return
        [
            Option("Units", units.FlowName),
            Option("Headloss", OptionReader.FormulaNames[(int)formula]),
            Option("Viscosity", options.ViscosityM2s / Physics.WaterViscosityM2s),
            Option("Trials", options.MaxTrials),
            Option("Accuracy", options.Accuracy),
            Option("Demand Multiplier", options.DemandMultiplier),
            Option("Emitter Exponent", options.EmitterExponent),
            backflow with { IsImplied = options.EmitterBackflow },
            Option("Demand Model", options.PressureDriven ? "PDA" : "DDA"),
            Option("Minimum Pressure", options.MinimumPressureM / units.PressureM),
            Option("Required Pressure", options.RequiredPressureM / units.PressureM),
            Option("Pressure Exponent", options.PressureExponent),
            Time("Duration", times.DurationS),
            Time("Hydraulic Timestep", times.HydraulicStepS),
            Time("Pattern Timestep", times.PatternStepS),
            Time("Pattern Start", times.PatternStartS),
            Time("Report Timestep", times.ReportStepS),
            Time("Report Start", times.ReportStartS),
            Time("Rule Timestep", times.RuleStepS) with { IsImplied = times.RuleStepS == 0 },
            Time("Start ClockTime", times.StartClockS),
        ];
    }

    private static ModelRow Option(string name, object value) =>
        new("OPTIONS", name, $" {name,-20}{ModelRow.Line(value)}");

    private static ModelRow Time(string name, long timeS) =>
        Option(name, TimeOptions.Format(timeS)) with { Section = "TIMES" };
}
