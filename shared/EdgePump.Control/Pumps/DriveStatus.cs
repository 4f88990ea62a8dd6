namespace EdgePump.Control
{
    public enum DriveStatus
    {
        Stopped,
        Running,
        Faulted,
        Unreachable,
    }
}
