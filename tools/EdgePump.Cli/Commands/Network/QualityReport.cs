using EdgePump.Cli.Output;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The result of <c>network quality</c>: each measure's worst value and where it occurs, how well the model fits the
/// samples, the least chlorine dose, and the main paths of the water to a node.
/// </summary>
/// <param name="decay">The chlorine's decay law, or null if the model file's own reactions were used.</param>
/// <param name="results">The measures, with the age first.</param>
internal sealed class QualityReport(
    QualityStudy study,
    QualityModel model,
    ChlorineDecay? decay,
    IReadOnlyList<Moment> samples,
    IReadOnlyList<QualityResult> results,
    string[] files) : ICommandReport
{
    // Water older than this share of the run has mostly been in the pipes since the run began.
    private const double MaxAgeShareOfRun = 0.7;

    /// <summary>Null if the model has no chlorine.</summary>
    public LeastDose? Dose { get; init; }

    public IReadOnlyList<WaterPath> Paths { get; init; } = [];

    public string[] Warnings()
    {
        List<string> warnings = [.. study.Warnings];
        Summary age = Summarise(results[0]);
        double oldestS = age.Worst * NetworkInput.SecondsPerHour;
        if (!study.IsSteady && oldestS > MaxAgeShareOfRun * study.JudgedTimesS[^1])
        {
            warnings.Add(
                $"The water at {age.Node} is about as old as the run, so it still depends on the initial state. "
                + "Try a longer --duration-h.");
        }

        if (Dose is null)
        {
            warnings.Add("The model has no chlorine, so only the age is given. Add --dose and --decay-k0.");
        }
        else if (model.BulkRatesPerS.Concat(model.WallRates).All(rate => rate == 0))
        {
            warnings.Add("Nothing decays in this model. Give --decay-k0, or samples to fit it to.");
        }

        return [.. warnings];
    }

    public object ToJson() => new
    {
        Results = results.Select(Summarise),
        LeastDoseMgL = Dose?.DoseMgL,
        LimitingNode = Dose?.Limiting.Id,
        Decay = decay is null ? null : new { decay.K0, Kd = decay.KD },
        Thm = model.Thm is { } thm ? new { thm.PotentialUgL, Rate = thm.Rate20, thm.Order } : null,
        ChlorineFit = AgreementWithSamples(Quantity.Chlorine),
        ThmFit = AgreementWithSamples(Quantity.Thm),
        Paths = Paths.Select(path => new
        {
            Source = path.Source.Id,
            Links = path.Links.Select(link => link.Id),
            path.SharePct,
            path.TimeH,
        }),
        Files = files,
        Warnings = model.Network.ReadWarnings.Concat(Warnings()),
    };

    public void Print(Terminal terminal)
    {
        terminal.Table(
            ["Where water is drawn", "Worst", "At", "Limit", "Junctions beyond it"], results.Select(ResultRow));
        if (Paths.Count > 0)
        {
            terminal.Table(["Share (%)", "Time (h)", "From", "Through"], Paths.Select(PathRow));
        }

        PrintFits(terminal);
        PrintLeastDose(terminal);
        terminal.Line($"Written: {string.Join(", ", files)}");
    }

    private void PrintFits(Terminal terminal)
    {
        if (AgreementWithSamples(Quantity.Chlorine) is { } chlorineFit && decay is not null)
        {
            terminal.Line($"Chlorine decay: --decay-k0 {Cell.UpTo(decay.K0, 3)} --decay-kd {Cell.UpTo(decay.KD, 3)}");
            PrintAgreement(terminal, chlorineFit, "mg/L");
        }

        if (AgreementWithSamples(Quantity.Thm) is { } thmFit && model.Thm is { } thm)
        {
            terminal.Line(
                $"Trihalomethane formation: --thm-potential {Cell.UpTo(thm.PotentialUgL)} "
                + $"--thm-rate {Cell.Format(thm.Rate20, "G4")}");
            PrintAgreement(terminal, thmFit, "ug/L");
        }
    }

    private static void PrintAgreement(Terminal terminal, Agreement fit, string unit) => terminal.Line(
        $"  Against {Cell.Count(fit.Samples, "sample")}, the model's RMS error is {Cell.UpTo(fit.RmsError)} {unit} "
        + $"and the correlation is {Cell.Of(fit.Correlation, 3)}.");

    private void PrintLeastDose(Terminal terminal)
    {
        if (Dose is null)
        {
            return;
        }

        if (double.IsNaN(Dose.DoseMgL))
        {
            terminal.Line(
                $"No dose up to {QualityStudy.HighestDoseMgL} mg/L keeps the minimum at {Dose.Limiting.Id}. "
                + "It needs booster chlorination.");
            return;
        }

        // Rounded up, so that the printed dose is enough.
        double doseMgL = Math.Ceiling(100 * Dose.DoseMgL) / 100;
        terminal.Line(
            $"The least dose that keeps the minimum everywhere is {Cell.UpTo(doseMgL)} mg/L. "
            + $"The limiting junction is {Dose.Limiting.Id}.");
    }

    /// <summary>Null if there are no samples of this quantity.</summary>
    private Agreement? AgreementWithSamples(Quantity quantity) =>
        ChemistryOptions.HasSamplesOf(quantity, samples) ? Agreement.Of(study.Compare(model, samples, quantity)) : null;

    private static Summary Summarise(QualityResult result)
    {
        if (result.WorstFirst().FirstOrDefault() is not { } worst)
        {
            return new Summary(result.Name, result.Unit, double.NaN, Node: null, result.Limit, Failing: []);
        }

        string[] failing = [.. result.BeyondLimit().Select(junction => junction.Id)];
        return new Summary(result.Name, result.Unit, result.WorstAt(worst), worst.Id, result.Limit, failing);
    }

    private static string[] ResultRow(QualityResult result)
    {
        Summary summary = Summarise(result);
        return
        [
            $"{result.Title}, {result.WorstWord} ({result.Unit})",
            Cell.UpTo(summary.Worst),
            summary.Node ?? Cell.Missing,
            Cell.UpTo(summary.Limit),
            summary.Limit is null ? Cell.Missing : $"{summary.Failing.Length}",
        ];
    }

    private static string[] PathRow(WaterPath path) =>
    [
        Cell.Of(path.SharePct, 1),
        Cell.Of(path.TimeH, 1),
        path.Source.Id,
        string.Join(' ', path.Links.Select(link => link.Id)),
    ];

    /// <summary>A measure's worst value, and the junctions beyond its limit. The names are JSON keys.</summary>
    private sealed record Summary(
        string Name, string Unit, double Worst, string? Node, double? Limit, string[] Failing);
}
