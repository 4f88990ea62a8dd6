using System.CommandLine;
using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The reaction constants of <c>network quality</c>. Each comes from an option if one is given, otherwise from a fit to
/// the samples, and otherwise from the model. The two reactions are:
/// <code>
/// chlorine C:         dC/dt = -exp(KD x diameter + K0) x C                         t in days
/// trihalomethanes T:  dT/dt = K20 x MU^(temperature - 20) x C x (potential - T)^Q  t in hours
/// </code>
/// </summary>
internal sealed class ChemistryOptions
{
    private readonly NumberOption _doseMgL = new(
        "--dose",
        "MGL",
        "Chlorine in all water that enters. Default: the model's.",
        new(0, QualityStudy.HighestDoseMgL));

    private readonly NumberOption _decayK0 = new(
        "--decay-k0",
        "K0",
        "Chlorine decays at a rate of exp(KD x diameter in m + K0) a day. Default: the model's reactions.",
        new(-20, 12));

    private readonly NumberOption _decayKd =
        new("--decay-kd", "KD", "The diameter's coefficient in that rate. Default: 0.", new(-20, 20));

    private readonly NumberOption _thmPotentialUgL =
        new("--thm-potential", "UGL", "The most trihalomethanes that the water can form.", new(0.1, 10_000));

    private readonly NumberOption _thmRate =
        new("--thm-rate", "K20", "Their rate constant at 20 C, for mg/L of chlorine and hours.", new(0, 1000));

    private readonly NumberOption _thmOrder =
        new("--thm-order", "Q", "The reaction order of their formation.", new(0.1, 4), 1);

    private readonly NumberOption _thmSourceUgL =
        new("--thm-source", "UGL", "Trihalomethanes in the water that enters. Default: 0.", new(0, 10_000));

    private readonly NumberOption _temperatureC =
        new("--temperature", "C", "The temperature of the water. Default: 20.", new(0, 50));

    private readonly NumberOption _thmTemperatureFactor = new(
        "--thm-temperature-factor",
        "MU",
        "The factor by which each degree speeds up the formation of trihalomethanes. Default: 1.05.",
        new(1, 1.5));

    public ChemistryOptions(Command command) => command.AddOptions(
        _doseMgL, _decayK0, _decayKd, _thmPotentialUgL, _thmRate, _thmOrder, _thmSourceUgL, _temperatureC,
        _thmTemperatureFactor);

    public static bool HasSamplesOf(Quantity quantity, IReadOnlyList<Moment> samples) =>
        samples.SelectMany(moment => moment.Observations).Any(sample => sample.Sensor.Quantity == quantity);

    public static bool HasChlorine(QualityModel model) =>
        model.Initial.Any(value => value > 0) || model.Sources.Any(source => source?.Strength > 0);

    /// <returns>The model to simulate, and its decay law, which is null if the file's own reactions are used.</returns>
    public (QualityModel Model, ChlorineDecay? Decay) Read(
        ParseResult parsed, PipeNetwork network, QualityStudy study, IReadOnlyList<Moment> samples)
    {
        QualityModel model = QualityModel.Read(network).AsChemical();
        if (parsed.GetValue(_doseMgL) is { } doseMgL)
        {
            model = model.WithDose(doseMgL);
        }

        if (model.ChemicalUnit != "mg/L")
        {
            throw new InputException(
                $"The model's chemical is in {model.ChemicalUnit}. Here it must be chlorine in mg/L.");
        }

        if (samples.Count > 0 && !HasChlorine(model))
        {
            throw new InputException("The model has no chlorine to fit. Give the dose at the sources with --dose.");
        }

        // The decay is settled first, because the trihalomethanes form from the chlorine that is left.
        ChlorineDecay? decay = ReadDecay(parsed, study, model, samples);
        if (decay is not null)
        {
            model = model.WithDecay(decay);
        }

        return (model with { Thm = ReadThmFormation(parsed, study, model, samples) }, decay);
    }

    private ChlorineDecay? ReadDecay(
        ParseResult parsed, QualityStudy study, QualityModel model, IReadOnlyList<Moment> samples)
    {
        double? kd = parsed.GetValue(_decayKd);
        if (parsed.GetValue(_decayK0) is { } k0)
        {
            return new ChlorineDecay(k0, kd ?? 0);
        }

        if (kd is not null)
        {
            throw new InputException("--decay-kd needs --decay-k0.");
        }

        return HasSamplesOf(Quantity.Chlorine, samples) ? QualityFit.Decay(study, model, samples) : null;
    }

    private ThmFormation? ReadThmFormation(
        ParseResult parsed, QualityStudy study, QualityModel model, IReadOnlyList<Moment> samples)
    {
        double? potentialUgL = parsed.GetValue(_thmPotentialUgL);
        double? rate = parsed.GetValue(_thmRate);
        if (potentialUgL.HasValue != rate.HasValue)
        {
            throw new InputException(
                "Give both --thm-potential and --thm-rate, or neither and samples to fit them to.");
        }

        var defaults = new ThmFormation(potentialUgL ?? 0, rate ?? 0, _thmOrder.Value(parsed));
        ThmFormation given = defaults with
        {
            SourceUgL = parsed.GetValue(_thmSourceUgL) ?? defaults.SourceUgL,
            TemperatureC = parsed.GetValue(_temperatureC) ?? defaults.TemperatureC,
            TemperatureFactor = parsed.GetValue(_thmTemperatureFactor) ?? defaults.TemperatureFactor,
        };
        if (rate.HasValue)
        {
            return given;
        }

        return HasSamplesOf(Quantity.Thm, samples) ? QualityFit.Formation(study, model, given, samples) : null;
    }
}
