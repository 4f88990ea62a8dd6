using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Hydraulics;
using ScottPlot;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The result of <c>sensors plan</c> with a network: the expected error of burst location now, and after each sensor
/// that the plan adds.
/// </summary>
internal sealed class SensorPlanReport(SensorPlan plan, double periodS) : ICommandReport
{
    public object ToJson() => new
    {
        PeriodS = periodS,
        Sensors = plan.Existing.Count,
        ExpectedError = plan.Now,
        Next = plan.Next.Select(sensor =>
            new { sensor.Node, X_m = sensor.Position.XM, Y_m = sensor.Position.YM, ExpectedError = sensor.After }),
        plan.Assumptions,
    };

    public void Print(Terminal terminal)
    {
        List<string[]> rows = [Row(plan.Existing.Count, "", plan.Now)];
        foreach ((int index, PlannedSensor sensor) in plan.Next.Index())
        {
            rows.Add(Row(plan.Existing.Count + index + 1, sensor.Node, sensor.After));
        }

        terminal.Line(
            "Expected error along the pipes, from arrival times alone. Matching waveforms usually does better.");
        terminal.Table(["Sensors", "Add at", "Mean (m)", "Median (m)", "90th percentile (m)"], rows);
    }

    /// <summary>Colours each possible burst place by its expected error, once all the sensors are added.</summary>
    public MapChart DrawMap(PipeNetwork network)
    {
        MapChart map = BurstMap.Create($"Expected error with {plan.Existing.Count + plan.Next.Count} sensors", network);

        // The largest errors are drawn last, on top.
        foreach ((SitePoint position, double errorM) in plan.Misses.OrderBy(place => place.MissM))
        {
            (string legend, Color colour) = ErrorClass(errorM);
            map.Mark(position, legend, MarkerShape.FilledSquare, colour, sizePx: 7);
        }

        map.AddSensors(plan.Existing);
        foreach ((int index, PlannedSensor sensor) in plan.Next.Index())
        {
            map.Mark(sensor.Position, "Next sensors", MarkerShape.FilledTriangleUp, ChartStyle.Ink, sizePx: 16);
            map.Label($"{index + 1}. {sensor.Node}", sensor.Position);
        }

        return map;
    }

    private static (string Legend, Color Colour) ErrorClass(double errorM) => errorM switch
    {
        < 50 => ("Under 50 m", ChartStyle.Sky),
        < 200 => ("50 to 200 m", ChartStyle.Orange),
        _ => ("Over 200 m", ChartStyle.Red),
    };

    private static string[] Row(int sensors, string addedAt, ExpectedError error) =>
        [$"{sensors}", addedAt, Cell.Of(error.MeanM, 0), Cell.Of(error.MedianM, 0), Cell.Of(error.NinetyPercentM, 0)];
}
