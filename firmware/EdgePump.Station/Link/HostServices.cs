namespace EdgePump.Station.Link
{
    /// <summary>Microseconds that never step or run back.</summary>
    public delegate long MonotonicClock();

    /// <summary>Writes one line for whoever is at the board's console or journal.</summary>
    public delegate void LogWriter(string line);
}
