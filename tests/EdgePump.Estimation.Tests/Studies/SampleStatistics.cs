namespace EdgePump.Estimation.Tests.Studies;

/// <summary>Standard normal noise for simulated readings, and the root mean square of errors.</summary>
internal static class SampleStatistics
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());

    public static double Rms(this IEnumerable<double> errors) => Math.Sqrt(errors.Average(error => error * error));
}
