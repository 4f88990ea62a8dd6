using System.CommandLine;

namespace EdgePump.Cli.Commands;

/// <summary>
/// An option that holds one number within a range. The parser checks it before the command starts.
/// <c>parsed.GetValue(option)</c> is null if the option is absent and has no default.
/// </summary>
internal sealed class NumberOption : Option<double?>
{
    /// <param name="helpName">What stands for the value in the help, such as S for seconds.</param>
    public NumberOption(
        string name, string helpName, string description, NumberRange range, double? defaultValue = null)
        : base(name)
    {
        HelpName = helpName;
        Description = description;
        Range = range;
        CustomParser = result => range.Parse(result, name);
        DefaultValueFactory = defaultValue is null ? null : _ => defaultValue;
    }

    public NumberRange Range { get; }

    /// <summary>The value of an option that is required or has a default.</summary>
    public double Value(ParseResult parsed) =>
        parsed.GetValue(this) ?? throw new InvalidOperationException($"{Name} is neither required nor has a default.");

    /// <summary>The same, without its fraction.</summary>
    public int WholeValue(ParseResult parsed) => (int)Value(parsed);
}
