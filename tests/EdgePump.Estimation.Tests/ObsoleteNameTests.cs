using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.Tests.Studies;
using EdgePump.Estimation.Tuning;
using EdgePump.Hydraulics;

#pragma warning disable CS0618 // These tests are of the obsolete names.

namespace EdgePump.Estimation.Tests;

public class ObsoleteNameTests
{
    [Fact]
    public void A_sensors_outliers_are_still_counted_under_the_released_name()
    {
        var record = new SensorRecord(new Sensor(Quantity.Head, 0));
        record.Add(0.1, isOutlier: false, isInSecondHalf: true);
        record.Add(9, isOutlier: true, isInSecondHalf: true);

        Assert.Equal(1, record.Wild);
    }

    [Fact]
    public void The_sensor_advice_is_still_given_under_the_released_names()
    {
        var block = new MainsBlock();
        block.Run(steps: 1);
        var withoutSensors = new SensorAdvice(block.Filter, []);

        Assert.NotEmpty(block.Advice.Confused());
        Assert.Equal(block.Advice.IndistinguishableGroups(), block.Advice.Confused());
        Assert.Contains("demand at N19", withoutSensors.Unseen);
    }

    [Fact]
    public void An_outlier_of_a_calibration_is_still_named_under_the_released_name()
    {
        PipeNetwork town = StreetGrid.Build(5, 4, HeadLossFormula.HazenWilliams, _ => 110);
        Observation[] readings = [.. town.Junctions.Select(node => new Observation(Sensor.HeadAt(node), 60))];
        var test = new FieldTest(town, [new Moment(0, readings)], []);
        double[] fittedM = [50, .. Enumerable.Repeat(60.0, readings.Length - 1)];

        string warning = Assert.Single(WildReadings.Warnings(test, fittedM, new SensorNoise()));

        Assert.Contains("J0 at time_s 0 by 10 m", warning);
    }

    [Fact]
    public void A_step_test_cut_short_is_still_warned_of_under_the_released_name()
    {
        static StepSample SampleAt(int timeS) =>
            timeS < 10 ? new(timeS, 70, 40) : new(timeS, 76, 46 - (6 * Math.Exp((10 - timeS) / 50.0)));

        var fit = StepFit.Of(Enumerable.Range(0, 60).Select(SampleAt));

        Assert.Contains("not settled", Assert.Single(fit.Doubts));
    }
}
