namespace EdgePump.Companion.Hosting;

/// <summary>
/// Writes each log entry as exactly one line with its time, so that text from a station or a user cannot forge another
/// entry.
/// </summary>
internal sealed class LineLogger(Action<string>? write, TimeProvider time) : ILogger, ILoggerProvider
{
    private const int MaxLineLength = 2000;

    private readonly Lock _lock = new();

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => write is not null && logLevel >= LogLevel.Information;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        string level = logLevel switch
        {
            >= LogLevel.Error => "error: ",
            LogLevel.Warning => "warning: ",
            _ => "",
        };
        string cause = exception is null ? "" : $" ({exception.GetType().Name}: {exception.Message})";
        string text = PlainText.Line(formatter(state, exception) + cause, MaxLineLength);
        lock (_lock)
        {
            write?.Invoke($"{time.GetUtcNow():yyyy-MM-ddTHH:mm:ssZ} {level}{text}");
        }
    }

    public void Dispose()
    {
    }
}
