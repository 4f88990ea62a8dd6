namespace EdgePump.Protocol
{
    /// <summary>Why a change of settings was refused, or a warning about one that was taken.</summary>
    public sealed class SettingError
    {
        public SettingError(string? name, string reason)
        {
            Name = name;
            Reason = reason;
        }

        /// <summary>The parameter, or null when the fault is in the message as a whole.</summary>
        public string? Name { get; }

        public string Reason { get; }

        public override string ToString() => Name == null ? Reason : Name + ": " + Reason;
    }
}
