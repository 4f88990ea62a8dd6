namespace EdgePump.Control
{
    /// <summary>What is moving the outputs now. It differs from the mode during a fallback or a handover.</summary>
    public enum ControlLoop
    {
        None,
        Discharge,
        Program,
        Parallel,
        Cascade,
        Estimated,
        SetOutput,
        Schedule,
        Level,
        Plan,
    }
}
