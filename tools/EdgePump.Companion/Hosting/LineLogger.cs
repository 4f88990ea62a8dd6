namespace EdgePump.Companion.Hosting;

/// <summary>Exactly one line for each entry, so that text from a station or a user cannot forge another.</summary>
internal sealed class LineLogger(Action<string>? write, TimeProvider time) : ILogger, ILoggerProvider
{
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
        string level = logLevel >= LogLevel.Error ? "error: " : logLevel == LogLevel.Warning ? "warning: " : "";
        string cause = exception is null ? "" : $" ({exception.GetType().Name}: {exception.Message})";
        lock (_lock)
        {
            write?.Invoke(
                $"{time.GetUtcNow():yyyy-MM-ddTHH:mm:ssZ} "
                    + $"{level}{PlainText.Line(formatter(state, exception) + cause, 2000)}");
        }
    }

    public void Dispose()
    {
    }
}
