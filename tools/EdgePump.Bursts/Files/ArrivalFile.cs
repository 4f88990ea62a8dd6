using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// Arrivals as <c>sensor,time</c>, and optionally <c>uncertainty</c> (one standard deviation) and <c>drop</c>.
/// </summary>
public sealed record ArrivalFile(IReadOnlyList<Arrival> Arrivals, bool HasTimestamps)
{
    /// <summary>A sampling period makes every time at least as uncertain as a reading at that rate.</summary>
    public static ArrivalFile Read(UserTable table, IReadOnlyList<Sensor> sensors, double periodS = 0)
    {
        table.WithDefaultHeaders("sensor", "time");
        TableColumn sensorColumn = table.Column("sensor", "id", "station", "name");
        TableColumn timeColumn = table.Column("time", "timestamp", "arrival", "arrival_time", "datetime", "date", "t");
        if (table.RowCount > BurstWatch.MostReportsKept)
        {
            throw table.Error($"there are {table.RowCount} arrivals, and the limit is {BurstWatch.MostReportsKept}.");
        }

        if (table.RowCount == 0)
        {
            return new ArrivalFile([], HasTimestamps: false);
        }

        TimeValues times = timeColumn.Times();
        double[] deviationsS = ReadDeviations(table);
        double[]? dropsM = table.Find("drop")?.Metres();
        Arrival[] arrivals = [.. sensorColumn.RequiredTexts().Select((id, row) => new Arrival(
            SensorFile.Find(sensors, id)?.Id
                ?? throw sensorColumn.Error(
                    row, $"is not in the sensors file.{Spelling.Hint(id, sensors.Select(sensor => sensor.Id))}"),
            times.Seconds[row],
            Math.Max(deviationsS[row], SamplingDeviationS(periodS)),
            DropM: dropsM is null ? double.NaN : Math.Abs(dropsM[row])))];
        return new ArrivalFile([.. arrivals.Distinct().OrderBy(arrival => arrival.TimeS)], times.AreTimestamps);
    }

    internal static double SamplingDeviationS(double periodS) => periodS / Math.Sqrt(12);

    private static double[] ReadDeviations(UserTable table)
    {
        if (table.Find("uncertainty") is not { } column)
        {
            return new double[table.RowCount];
        }

        double unitS = Units.ToSeconds(column.Unit ?? "s")
            ?? throw table.Error($"'{column.Unit}' is not a unit of time, such as s or ms.");
        return [.. column.Numbers().Select((value, row) =>
            double.IsNaN(value) ? 0 : value * unitS is >= 0 and <= 60
                ? value * unitS
                : throw column.Error(row, "must be from 0 to 60 s."))];
    }
}
