namespace EdgePump.Control
{
    /// <summary>The cabinet's Hand-Off-Auto switch.</summary>
    public enum Selector
    {
        Off,
        Hand,
        Auto,
    }
}
