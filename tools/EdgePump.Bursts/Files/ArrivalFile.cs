using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// The arrival times in a user's table. Its columns are <c>sensor</c> and <c>time</c>, and optionally
/// <c>uncertainty</c> (one standard deviation) and <c>drop</c>.
/// </summary>
/// <param name="HasTimestamps">True if the times are Unix seconds, and false if they have any other start.</param>
public sealed record ArrivalFile(IReadOnlyList<Arrival> Arrivals, bool HasTimestamps)
{
    private const double MaxUncertaintyS = 60;

    /// <summary>Reads the arrivals in order of time, without repeats.</summary>
    /// <param name="periodS">If given, no time is taken to be more exact than this sampling period allows.</param>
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
        double[] deviationsS = ReadDeviationsS(table);
        double[]? dropsM = table.Find("drop")?.Metres();
        List<Arrival> arrivals = [];
        foreach ((int row, string id) in sensorColumn.RequiredTexts().Index())
        {
            Sensor? sensor = sensors.FirstOrDefault(each => each.Id.Equals(id, StringComparison.OrdinalIgnoreCase));
            if (sensor is null)
            {
                string hint = Spelling.Hint(id, sensors.Select(each => each.Id));
                throw sensorColumn.Error(row, $"is not in the sensors file.{hint}");
            }

            double deviationS = Math.Max(deviationsS[row], SamplingDeviationS(periodS));
            double dropM = dropsM is null ? double.NaN : Math.Abs(dropsM[row]);
            arrivals.Add(new Arrival(sensor.Id, times.Seconds[row], deviationS, DropM: dropM));
        }

        return new ArrivalFile([.. arrivals.Distinct().OrderBy(arrival => arrival.TimeS)], times.AreTimestamps);
    }

    /// <summary>The standard deviation of a time that lies anywhere within one sampling period.</summary>
    internal static double SamplingDeviationS(double periodS) => periodS / Math.Sqrt(12);

    // A missing column or an empty cell gives zero.
    private static double[] ReadDeviationsS(UserTable table)
    {
        if (table.Find("uncertainty") is not { } column)
        {
            return new double[table.RowCount];
        }

        double unitS = Units.ToSeconds(column.Unit ?? "s")
            ?? throw table.Error($"'{column.Unit}' is not a unit of time, such as s or ms.");
        double[] deviationsS = Array.ConvertAll(column.Numbers(), value => double.IsNaN(value) ? 0 : value * unitS);
        int badRow = Array.FindIndex(deviationsS, deviationS => deviationS is < 0 or > MaxUncertaintyS);
        if (badRow >= 0)
        {
            throw column.Error(badRow, $"must be from 0 to {MaxUncertaintyS} s.");
        }

        return deviationsS;
    }
}
