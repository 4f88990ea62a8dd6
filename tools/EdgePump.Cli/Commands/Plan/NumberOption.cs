using System.CommandLine;
using System.Globalization;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>
/// A number within a range. It is read strictly, so that a decimal comma is refused rather than dropped.
/// </summary>
internal sealed class NumberOption : Option<string>
{
    private readonly double _min;
    private readonly double _max;
    private readonly double? _fallback;

    public NumberOption(
        string name,
        string helpName,
        string description,
        double min,
        double max,
        double? fallback = null)
        : base(name)
    {
        HelpName = helpName;
        Description = fallback is null ? description : $"{description} Default: {fallback}.";
        _min = min;
        _max = max;
        _fallback = fallback;
    }

    public double? Given(ParseResult parsed) => parsed.GetValue(this) is { } text ? Read(text) : null;

    public double Value(ParseResult parsed) =>
        Given(parsed) ?? _fallback ?? throw new InputException($"{Name} is needed. {Description}");

    public int Whole(ParseResult parsed) => Value(parsed) is var number && double.IsInteger(number)
        ? (int)number
        : throw new InputException($"{Name} must be a whole number.");

    /// <summary>Several, with commas between them.</summary>
    public double[]? List(ParseResult parsed) => parsed.GetValue(this)?.Split(',').Select(Read).ToArray();

    private double Read(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && number >= _min
        && number <= _max
            ? number
            : throw new InputException(
                $"{Name} must be a number from {_min} to {_max}, with a decimal point, not '{text}'.");
}
