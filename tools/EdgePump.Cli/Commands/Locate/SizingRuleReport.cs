using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The result of <c>sensors plan</c> without a network: for several numbers of sensors, the area that they narrow a
/// burst down to, by Yokokawa's <see cref="SizingRule"/>.
/// </summary>
/// <param name="targetKm2">The area that the user wants to reach, if any.</param>
internal sealed class SizingRuleReport(int existingSensors, int addedSensors, double periodS, double? targetKm2)
    : ICommandReport
{
    private readonly int? _sensorsNeeded = targetKm2 is { } areaKm2 ? SizingRule.SensorsFor(areaKm2, periodS) : null;

    public object ToJson() => new
    {
        PeriodS = periodS,
        SensorsNeeded = _sensorsNeeded,
        Sizing = SensorCounts().Select(count => new { Sensors = count, RegionAreaKm2 = RegionKm2(count) }),
    };

    public void Print(Terminal terminal)
    {
        terminal.Line(
            $"Yokokawa's sizing rule, for a district of {SizingRule.FittedAreaKm2} km2 sampled every {periodS} s. "
            + "It counts only the sampling error, not detours or an uncertain wave speed.");
        terminal.Table(
            ["Sensors", "Region (km2)"],
            SensorCounts().Select(count => new[] { $"{count}", Cell.Of(RegionKm2(count), 4) }));
        if (_sensorsNeeded is not null)
        {
            terminal.Line($"A region of {targetKm2} km2 needs {_sensorsNeeded} sensors.");
        }
    }

    private SortedSet<int> SensorCounts()
    {
        int fewest = Math.Max(existingSensors, SizingRule.LeastSensors);
        SortedSet<int> counts = [.. Enumerable.Range(fewest, addedSensors + 1)];
        if (_sensorsNeeded is { } needed)
        {
            counts.Add(needed);
        }

        return counts;
    }

    private double RegionKm2(int sensors) => SizingRule.RegionKm2(sensors, periodS);
}
