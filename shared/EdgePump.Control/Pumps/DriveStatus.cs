namespace EdgePump.Control
{
    /// <summary>What a pump's drive or starter reports.</summary>
    public enum DriveStatus
    {
        Stopped,
        Running,
        Faulted,
        Unreachable,
    }
}
