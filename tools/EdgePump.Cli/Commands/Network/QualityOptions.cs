using System.CommandLine;
using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The chemistry of <c>network quality</c>: the model's own, changed by options and then by fits to samples.
/// </summary>
internal sealed class QualityOptions
{
    private readonly Option<double?> _dose = Number(
        "--dose", "MGL", "Chlorine in all water that enters. Default: the model's.", 0, QualityStudy.HighestDoseMgL);
    private readonly Option<double?> _k0 = Number(
        "--decay-k0", "K0", "Chlorine decays at exp(KD x diameter in m + K0) a day. Default: the model's reactions.",
        -20, 12);
    private readonly Option<double?> _kd = Number("--decay-kd", "KD", "Default: 0.", -20, 20);
    private readonly Option<double?> _potential =
        Number("--thm-potential", "UGL", "The most trihalomethanes that the water can form.", 0.1, 10_000);
    private readonly Option<double?> _rate =
        Number("--thm-rate", "K20", "Their rate constant at 20 C, for mg/L of chlorine and hours.", 0, 1000);
    private readonly Option<double?> _order = Number(
        "--thm-order", "Q", "The order of their formation. Default: 1.", 0.1, 4);
    private readonly Option<double?> _source =
        Number("--thm-source", "UGL", "Trihalomethanes in the water that enters. Default: 0.", 0, 10_000);
    private readonly Option<double?> _temperature = Number("--temperature", "C", "Of the water. Default: 20.", 0, 50);
    private readonly Option<double?> _factor =
        Number("--thm-temperature-factor", "MU", "On their rate, for each degree. Default: 1.05.", 1, 1.5);

    public QualityOptions(Command command) =>
        Array.ForEach(
            [_dose, _k0, _kd, _potential, _rate, _order, _source, _temperature, _factor],
            command.Options.Add);

    public static bool Holds(IReadOnlyList<Moment> samples, Quantity quantity) =>
        samples.Any(moment => moment.Observations.Any(sample => sample.Sensor.Quantity == quantity));

    /// <returns>The decay is null where the model's own reactions are used.</returns>
    public (QualityModel Model, ChlorineDecay? Decay) Read(
        ParseResult parsed, PipeNetwork network, QualityStudy study, IReadOnlyList<Moment> samples)
    {
        QualityModel model = QualityModel.Read(network).AsChemical();
        model = parsed.GetValue(_dose) is { } doseMgL ? model.WithDose(doseMgL) : model;
        if (model.ChemicalUnit != "mg/L")
        {
            throw new InputException(
                $"The model's chemical is in {model.ChemicalUnit}. Here it must be chlorine in mg/L.");
        }

        if (samples.Count > 0 && !IsDosed(model))
        {
            throw new InputException("The model has no chlorine to fit. Give the dose at the sources with --dose.");
        }

        ChlorineDecay? decay = (parsed.GetValue(_k0), parsed.GetValue(_kd)) switch
        {
            ({ } k0, var kd) => new ChlorineDecay(k0, kd ?? 0),
            (null, not null) => throw new InputException("--decay-kd needs --decay-k0."),
            _ => Holds(samples, Quantity.Chlorine) ? QualityFit.Decay(study, model, samples) : null,
        };
        model = decay is null ? model : model.WithDecay(decay);
        return (model with { Thm = Formation(parsed, study, model, samples) }, decay);
    }

    public static bool IsDosed(QualityModel model) =>
        model.Initial.Any(value => value > 0) || model.Sources.Any(source => source?.Strength > 0);

    private ThmFormation? Formation(
        ParseResult parsed,
        QualityStudy study,
        QualityModel model,
        IReadOnlyList<Moment> samples)
    {
        var usual = new ThmFormation(
            parsed.GetValue(_potential) ?? 0, parsed.GetValue(_rate) ?? 0, parsed.GetValue(_order) ?? 1);
        ThmFormation given = usual with
        {
            SourceUgL = parsed.GetValue(_source) ?? usual.SourceUgL,
            TemperatureC = parsed.GetValue(_temperature) ?? usual.TemperatureC,
            TemperatureFactor = parsed.GetValue(_factor) ?? usual.TemperatureFactor,
        };
        return (parsed.GetValue(_potential), parsed.GetValue(_rate)) switch
        {
            (not null, not null) => given,
            (null, null) => Holds(samples, Quantity.Thm) ? QualityFit.Formation(study, model, given, samples) : null,
            _ => throw new InputException(
                "Give both --thm-potential and --thm-rate, or neither and samples to fit them to."),
        };
    }
}
