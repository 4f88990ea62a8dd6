using System.CommandLine;
using System.CommandLine.Parsing;

namespace EdgePump.Cli.Commands;

/// <summary>
/// An option that holds several numbers in one word, such as 0,1,6.5 or 620:800. Each must be within the range.
/// A list with decimal commas has semicolons between its numbers: 0;1;6,5.
/// </summary>
internal sealed class NumberListOption : Option<string>
{
    private readonly char _separator;

    /// <param name="helpName">What stands for the value in the help, such as LOW:HIGH.</param>
    public NumberListOption(string name, string helpName, string description, NumberRange range, char separator = ',')
        : base(name)
    {
        _separator = separator;
        HelpName = helpName;
        Description = description;
        Range = range;
        Validators.Add(Validate);
    }

    public NumberRange Range { get; }

    /// <summary>Splits a list into the texts of its numbers.</summary>
    public static string[] Split(string list, char separator = ',')
    {
        // Between semicolons, a comma can only be a decimal mark.
        return list.Contains(';') ? list.Replace(',', '.').Split(';') : list.Split(separator);
    }

    /// <summary>The numbers, or null if the option is absent.</summary>
    public double[]? Values(ParseResult parsed)
    {
        if (parsed.GetValue(this) is not { } list)
        {
            return null;
        }

        return Array.ConvertAll(Split(list, _separator), NumberRange.ParseFinite);
    }

    private void Validate(OptionResult result)
    {
        foreach (string text in result.Tokens.SelectMany(token => Split(token.Value, _separator)))
        {
            if (!Range.TryRead(text, Name, out _, out string error))
            {
                result.AddError($"{error} The form is {Name} {HelpName}");
                return;
            }
        }
    }
}
