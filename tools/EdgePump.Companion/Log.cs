namespace EdgePump.Companion;

/// <summary>
/// Short ways to log a plain sentence. The log is read by a person, so it needs no message templates.
/// </summary>
internal static partial class Log
{
    public static void Note(this ILogger log, string text) => Write(log, LogLevel.Information, null, text);

    public static void Warn(this ILogger log, string text) => Write(log, LogLevel.Warning, null, text);

    public static void Fault(this ILogger log, string doing, Exception failure) =>
        Write(log, LogLevel.Error, failure, doing + " failed");

    [LoggerMessage(Message = "{Text}")]
    private static partial void Write(ILogger log, LogLevel level, Exception? failure, string text);
}
