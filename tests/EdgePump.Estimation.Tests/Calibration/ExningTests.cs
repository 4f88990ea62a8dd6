using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.Tests.Studies;
using EdgePump.Hydraulics;
using EdgePump.Tables;
using Xunit.Abstractions;

namespace EdgePump.Estimation.Tests.Calibration;

/// <summary>A real zone with 14 pressure loggers.</summary>
public class ExningTests(ITestOutputHelper output)
{
    private const int Folds = 7;

    [SkippableFact]
    public void The_fit_lowers_the_error_at_loggers_that_it_never_saw()
    {
        PipeNetwork model = ModelWithRecordedDemands();
        Moment[] record =
        [
            .. Rows("measured_head")
                .GroupBy(
                    row => (long)row.TimeS,
                    row => new Observation(Sensor.HeadAt(model.FindNode(row.Id)), row.Value))
                .Select(moment => new Moment(moment.Key, [.. moment]))
                .Take(24),
        ];
        Sensor[] loggers =
        [
            .. record[0]
                .Observations.Select(each => each.Sensor)
                .Where(sensor => model.Nodes[sensor.Index] is Junction),
        ];
        IReadOnlyList<Unknown> unknowns = Unknowns.Of(model, [Fitted.Roughness], Unknowns.ByDiameter);
        List<double> beforeM = [];
        List<double> afterM = [];
        for (int fold = 0; fold < Folds; fold++)
        {
            Sensor[] leftOut = [.. loggers.Where((_, index) => index % Folds == fold)];
            FieldTest check = Without(loggers.Except(leftOut));
            double[] fitted = [.. GaussNewton.Fit(Without(leftOut)).Values.Select(value => value.Value)];
            beforeM.AddRange(check.Predict(null).Zip(check.Readings, (headM, reading) => headM - reading.Value));
            afterM.AddRange(check.Predict(fitted).Zip(check.Readings, (headM, reading) => headM - reading.Value));
        }

        output.WriteLine($"Left out two at a time: {beforeM.Rms():0.00} m before, {afterM.Rms():0.00} m after");
        Assert.InRange(afterM.Rms(), 0, 0.5 * beforeM.Rms());

        FieldTest Without(IEnumerable<Sensor> sensors) =>
            new(
                model,
                [
                    .. record.Select(moment =>
                        moment with
                        {
                            Observations = [.. moment.Observations.ExceptBy(sensors, each => each.Sensor)],
                        }),
                ],
                unknowns);
    }

    // The heads follow the demands recorded with them, and not the patterns in the model's file.
    private static PipeNetwork ModelWithRecordedDemands()
    {
        PipeNetwork model = InpFile.Read(Prerequisite.ReferenceData("calibration/exning.inp"));
        ILookup<string, double> demandsById = Rows("demand_as_stored").ToLookup(row => row.Id, row => row.Value);
        foreach (IGrouping<string, double> demandsM3s in demandsById)
        {
            List<Demand> demands = ((Junction)model.FindNode(demandsM3s.Key)).Demands;
            demands.Clear();
            demands.Add(new Demand(1, model.AddPattern(demandsM3s.Key, [.. demandsM3s])));
        }

        return model;
    }

    private static IEnumerable<(double TimeS, string Id, double Value)> Rows(string name)
    {
        var table = UserTable.Read(Prerequisite.ReferenceData($"calibration/exning.{name}.csv.gz"));
        return table.Column("time_s").Numbers().Zip(table.Column("id").Texts(), table.Column("value").Numbers());
    }
}
