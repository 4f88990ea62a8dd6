using System.Globalization;
using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.Tests.Studies;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using Xunit.Abstractions;

namespace EdgePump.Estimation.Tests.WaterQuality;

public class QualityFitTests(ITestOutputHelper output)
{
    private static readonly PipeNetwork Town = StreetGrid.Build(5, 4, HeadLossFormula.HazenWilliams, _ => 110);
    private static readonly QualityModel Dosed = new QualityModel(Town).AsChemical().WithDose(1);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Decay_and_formation_constants_are_recovered_from_samples(bool isSteady)
    {
        var study = new QualityStudy(Town, 12 * 3600, isSteady);
        QualityModel truth = Dosed.WithDecay(new ChlorineDecay(3, -6)) with { Thm = new ThmFormation(90, 0.6) };
        Water[] water = study.Run(truth, [12 * 3600]).Single();
        Observation[] SamplesAt(Junction node) =>
        [
            new(new Sensor(Quantity.Chlorine, node.Index), water[node.Index].Value),
            new(new Sensor(Quantity.Thm, node.Index), water[node.Index].ThmUgL),
        ];
        Moment[] samples = [new Moment(12 * 3600, [.. Town.Junctions.SelectMany(SamplesAt)])];
        ChlorineDecay decay = QualityFit.Decay(study, Dosed, samples);
        ThmFormation formation = QualityFit.Formation(study, Dosed.WithDecay(decay), new ThmFormation(1, 1), samples);
        Assert.All([decay.K0 / 3, decay.KD / -6, formation.PotentialUgL / 90, formation.Rate20 / 0.6], ratio =>
            Assert.Equal(1, ratio, 0.03));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_least_dose_just_keeps_the_minimum_at_the_worst_tap(bool isSteady)
    {
        var study = new QualityStudy(Town, 48 * 3600, isSteady);
        QualityModel model = Dosed.WithDecay(new ChlorineDecay(2));
        LeastDose least = study.FindLeastDose(model, 0.3);
        double Lowest(double doseMgL) =>
            study
                .Run(model.WithDose(doseMgL), study.JudgedTimesS)
                .Min(water => study.Users.Min(user => water[user.Index].Value));
        Assert.InRange(0.3, Lowest(least.DoseMgL - 0.02), Lowest(least.DoseMgL));
        Assert.True(double.IsNaN(study.FindLeastDose(Dosed.WithDecay(new ChlorineDecay(6)), 0.3).DoseMgL));
    }

    [SkippableFact]
    public void Fluoride_in_Net2_follows_the_field_samples()
    {
        PipeNetwork network = InpFile.Read(Prerequisite.ReferenceData("networks/Net2.inp"));
        string node = "";
        List<Moment> inFileOrder = [];
        foreach (string[] row in Rows("quality/Net2-FL.dat"))
        {
            // Only a node's first row names it.
            node = row.Length == 3 ? row[0] : node;
            inFileOrder.Add(Sample(network, node, row));
        }

        Moment[] samples = [.. inFileOrder.OrderBy(each => each.TimeS)];
        var agreement = Agreement.Of(
            new QualityStudy(network, samples[^1].TimeS, false).Compare(
                QualityModel.Read(network), samples, Quantity.Chlorine));
        output.WriteLine($"Net2: {agreement}");
        Assert.InRange(agreement.Correlation, 0.75, 1);
    }

    [SkippableFact]
    public void Chlorine_in_Fairfield_follows_the_field_samples()
    {
        PipeNetwork network = InpFile.Read(Prerequisite.ReferenceData("networks/Fairfield.inp"));
        Moment[] samples = [.. Rows("quality/fairfield/SITES.LST")
            .SelectMany(site => Rows($"quality/fairfield/{site[1]}").Select(row => Sample(network, site[0], row)))
                .OrderBy(each => each.TimeS)];
        var study = new QualityStudy(network, samples[^1].TimeS, false);
        var model = QualityModel.Read(network);
        ChlorineDecay decay = QualityFit.Decay(study, model, samples);
        Agreement asGiven = Agreement.Of(study.Compare(model, samples, Quantity.Chlorine));
        Agreement fitted = Agreement.Of(study.Compare(model.WithDecay(decay), samples, Quantity.Chlorine));
        output.WriteLine($"Fairfield: {asGiven}; with {decay}: {fitted}");
        Assert.InRange(fitted.Correlation, 0.78, 1);
        Assert.InRange(fitted.RmsError, 0, asGiven.RmsError);
    }

    private static IEnumerable<string[]> Rows(string file) => TextFile.Read(Prerequisite.ReferenceData(file)).Lines()
        .Select(line => line.Split(';')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.Length >= 2);

    private static Moment Sample(PipeNetwork network, string node, string[] row) =>
        new(
            (long)(3600 * double.Parse(row[^2], CultureInfo.InvariantCulture)),
            [
                new Observation(
                    new Sensor(Quantity.Chlorine, network.FindNode(node).Index),
                    double.Parse(row[^1], CultureInfo.InvariantCulture)),
            ]);
}
