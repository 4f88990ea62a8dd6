namespace EdgePump.Companion;

/// <summary>Every log line passes through here, so that text from a station or a user cannot forge a line of its own.</summary>
internal static partial class Log
{
    private const int LongestLine = 1000;

    public static void Note(this ILogger log, string text) => Write(log, LogLevel.Information, text);

    public static void Warn(this ILogger log, string text) => Write(log, LogLevel.Warning, text);

    public static void Fault(this ILogger log, string doing, Exception failure) =>
        Write(log, LogLevel.Error, $"{doing} failed ({failure.GetType().Name}): {failure.Message}");

    private static void Write(ILogger log, LogLevel level, string text)
    {
        string line = PlainText.Line(text, LongestLine);
        Line(log, level, line);
    }

    [LoggerMessage(Message = "{Text}")]
    private static partial void Line(ILogger log, LogLevel level, string text);
}
