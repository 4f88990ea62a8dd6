using EdgePump.Cli.Output;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class QualityReport(
    QualityStudy study,
    QualityModel model,
    ChlorineDecay? decay,
    IReadOnlyList<Moment> samples,
    List<QualityField> fields)
{
    /// <summary>Water whose age is this share of the run has mostly been there from the start.</summary>
    private const double StaleShare = 0.7;

    public LeastDose? Dose { get; init; }

    public IReadOnlyList<WaterPath> Paths { get; init; } = [];

    public void Print(Terminal terminal, bool asJson, string[] files)
    {
        string[] warnings = [.. study.Warnings, .. Doubts()];
        Warn(terminal, warnings);
        Summary[] results = [.. fields.Select(Summarise)];
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Results = results,
                    LeastDoseMgL = Dose?.DoseMgL,
                    LimitingNode = Dose?.Limiting.Id,
                    Decay = decay is null ? null : new { decay.K0, Kd = decay.KD },
                    Thm = model.Thm is { } thm
                        ? new
                        {
                            thm.PotentialUgL,
                            Rate = thm.Rate20,
                            thm.Order,
                        }
                        : null,
                    ChlorineFit = Fit(Quantity.Chlorine),
                    ThmFit = Fit(Quantity.Thm),
                    Paths = Paths.Select(path => new
                    {
                        Source = path.Source.Id,
                        Links = path.Links.Select(link => link.Id),
                        path.SharePct,
                        path.TimeH,
                    }),
                    Files = files,
                    Warnings = model.Network.ReadWarnings.Concat(warnings),
                });
            return;
        }

        terminal.Table(
            ["Where water is drawn", "Worst", "At", "Limit", "Junctions beyond it"],
            fields.Zip(results, (field, result) =>
                new[]
                {
                    $"{field.Title}, {field.Extreme} ({field.Unit})",
                    Text(result.Worst),
                    result.Node ?? "-",
                    result.Limit is { } limit ? Text(limit) : "-",
                    result.Limit is null ? "-" : $"{result.Failing.Length}",
                }));
        if (Paths.Count > 0)
        {
            terminal.Table(["Share (%)", "Time (h)", "From", "Through"], Paths.Select(path => new[]
            {
                Text(path.SharePct, "0.0"), Text(path.TimeH, "0.0"), path.Source.Id,
                string.Join(' ', path.Links.Select(link => link.Id)),
            }));
        }

        Findings().Append($"Written: {string.Join(", ", files)}").ToList().ForEach(terminal.Line);
    }

    private Summary Summarise(QualityField field) =>
        field.Ranked(study).FirstOrDefault() is { } worst
            ? new Summary(
                field.Name, field.Unit, field.WorstAt(worst), worst.Id, field.Limit,
                [.. field.Failing(study).Select(node => node.Id)])
            : new Summary(field.Name, field.Unit, double.NaN, null, field.Limit, []);

    private Agreement? Fit(Quantity quantity) => QualityOptions.Holds(samples, quantity)
        ? Agreement.Of(study.Compare(model, samples, quantity))
        : null;

    private IEnumerable<string> Doubts()
    {
        if (
            !study.IsSteady
            && Summarise(fields[0]) is var age
            && age.Worst * 3600 > StaleShare * study.JudgedTimesS[^1])
        {
            yield return $"The water at {age.Node} is about as old as the run, so its start still counts. "
                + $"Try a longer --duration-h.";
        }

        if (Dose is null)
        {
            yield return "The model has no chlorine, so only the age is given. Add --dose and --decay-k0.";
        }
        else if (model.BulkRatesPerS.Concat(model.WallRates).All(rate => rate == 0))
        {
            yield return "Nothing decays in this model. Give --decay-k0, or samples to fit it to.";
        }
    }

    private IEnumerable<string> Findings()
    {
        if (Fit(Quantity.Chlorine) is { } chlorine && decay is not null)
        {
            yield return $"With --decay-k0 {Text(decay.K0, "0.###")} --decay-kd {Text(decay.KD, "0.###")}, "
                + $"{Describe(chlorine, "mg/L")}";
        }

        if (Fit(Quantity.Thm) is { } fit && model.Thm is { } thm)
        {
            yield return $"With --thm-potential {Text(thm.PotentialUgL)} --thm-rate {Text(thm.Rate20, "G4")}, "
                + $"{Describe(fit, "ug/L")}";
        }

        if (Dose is not null)
        {
            yield return double.IsNaN(Dose.DoseMgL)
                ? $"No dose up to {QualityStudy.HighestDoseMgL} mg/L keeps the minimum at {Dose.Limiting.Id}. "
                    + $"It needs a booster."
                : $"The least dose is {Text(Math.Ceiling(100 * Dose.DoseMgL) / 100)} mg/L; "
                    + $"{Dose.Limiting.Id} decides it.";
        }
    }

    private static string Describe(Agreement fit, string unit) =>
        $"{fit.Samples} samples are met to {Text(fit.RmsError)} {unit} RMS, "
        + $"with a correlation of {Text(fit.Correlation)}.";

    private sealed record Summary(
        string Name,
        string Unit,
        double Worst,
        string? Node,
        double? Limit,
        string[] Failing);
}
