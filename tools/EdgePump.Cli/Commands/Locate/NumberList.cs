using System.CommandLine;
using System.Globalization;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>Options that hold numbers, such as 620:800.</summary>
internal static class NumberList
{
    /// <summary>Null when the option is absent. <paramref name="expected"/> ends the sentence "it must be".</summary>
    public static double[]? Read(ParseResult parsed, Option<string> option, char separator, Func<double[],
        bool> isValid, string expected) =>
        parsed.GetValue(option) is { } text ? Parse(text, option, separator, isValid, expected) : null;

    public static double[] Parse(
        string text,
        Option option,
        char separator,
        Func<double[], bool> isValid,
        string expected)
    {
        double[] values = [.. text.Split(separator)
            .Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN)];
        return values.All(double.IsFinite) && isValid(values)
            ? values
            : throw new InputException($"{option.Name} is '{text}'; it must be {expected}.");
    }

    public static double? One(ParseResult parsed, Option<string> option, double least, double most, string unit) =>
        Read(parsed, option, ':', values => values is [var only] && only >= least && only <= most,
            $"from {least} to {most} {unit}".TrimEnd())?[0];
}
