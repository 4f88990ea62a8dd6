namespace EdgePump.Protocol
{
    /// <summary>
    /// The type of a JSON value. A flag is true or false, a list is an array, and members are an object.
    /// </summary>
    public enum JsonKind
    {
        Null,
        Flag,
        Number,
        Text,
        List,
        Members,
    }

    /// <summary>
    /// One parsed JSON value. An object's members, or an array's items, form a chain from <see cref="First"/>.
    /// </summary>
    public sealed class JsonValue
    {
        internal JsonValue(JsonKind kind) => Kind = kind;

        public JsonKind Kind { get; }

        /// <summary>The key, for a member of an object.</summary>
        public string? Name { get; internal set; }

        /// <summary>The number, 1 or 0 for a flag, and otherwise NaN.</summary>
        public double Number { get; internal set; } = double.NaN;

        public string? Text { get; internal set; }

        public JsonValue? First { get; internal set; }

        public JsonValue? Next { get; internal set; }

        public JsonValue? Member(string name)
        {
            JsonValue? member = First;
            while (member != null && member.Name != name)
            {
                member = member.Next;
            }

            return member;
        }

        /// <summary>True when the member is there and is not null.</summary>
        public bool Has(string name) => Member(name) is { Kind: not JsonKind.Null };

        /// <summary>The member's text, or null when it is missing or no text.</summary>
        public string? TextOf(string name) => Member(name)?.Text;

        /// <summary>The member's number, or NaN when it is missing, no number, or outside the range.</summary>
        public double NumberOf(string name, double min, double max) =>
            Member(name) is { Kind: JsonKind.Number } member && member.Number >= min && member.Number <= max
                ? member.Number
                : double.NaN;

        /// <summary>The member's number when it is whole, exact and not negative; otherwise -1.</summary>
        public long CountOf(string name)
        {
            double value = NumberOf(name, 0, NumberText.ExactLimit);
            return !double.IsNaN(value) && (long)value == value ? (long)value : -1;
        }
    }
}
