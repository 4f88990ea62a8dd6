namespace EdgePump.Tables;

/// <summary>A time column, row by row.</summary>
/// <param name="Seconds">As the file has them, or Unix seconds for timestamps.</param>
/// <param name="AreTimestamps">False for seconds from some start, and for clock times without a day.</param>
/// <param name="Format">How the times were written, in words.</param>
public sealed record TimeValues(double[] Seconds, bool AreTimestamps, string Format);
