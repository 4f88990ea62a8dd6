using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Calibration;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The options of <c>network calibrate</c> that choose the unknowns: which parameters are fitted, which pipes share a
/// value, and the bounds of the values.
/// </summary>
internal sealed class FittedParameterOptions
{
    // Without --range, the neural method trains on values this far either side of the model's own.
    private const double NeuralRangeShare = 0.3;
    private const double NeuralHeadRangeM = 5;

    private const double MaxRangeWidth = 1e6;

    private readonly Option<string> _fit = new("--fit")
    {
        HelpName = "WHAT",
        Description = "roughness (the default), diameter or source-head; several with commas.",
    };

    private readonly Option<string> _groupBy =
        new Option<string>("--group-by") { Description = "Pipes of a group share one value. Default: diameter." }
            .AcceptOnlyFromAmong("diameter", "tag", "pipe", "all");

    private readonly Option<string> _groups = new("--groups")
    {
        HelpName = "FILE",
        Description = "A table of pipe,group instead of --group-by. Pipes not listed stay as they are.",
    };

    private readonly NumberListOption _range = new(
        "--range",
        "LOW:HIGH",
        "Bounds of the fitted values, and the neural method's training range.",
        NumberRange.Any,
        separator: ':');

    public FittedParameterOptions(Command command) => command.AddOptions(_fit, _groupBy, _groups, _range);

    /// <summary>Checks that an option's numbers are a low and a higher one, and returns them.</summary>
    public static (double Low, double High) RequireRisingRange(double[] numbers, string optionName, string text) =>
        numbers is [var low, var high] && low < high && high - low < MaxRangeWidth
            ? (low, high)
            : throw new InputException($"{optionName}: '{text}' is not a rising range such as 80:140.");

    public string? GroupsPath(ParseResult parsed) => parsed.GetValue(_groups);

    public Unknown[] Read(
        ParseResult parsed, PipeNetwork network, bool isNeural, TableOptions tables, Terminal terminal)
    {
        PipeGrouping grouping = ReadGrouping(parsed, network, tables, terminal);
        string[] words = (parsed.GetValue(_fit) ?? "roughness").Split(',', StringSplitOptions.TrimEntries);
        Fitted[] kinds = Array.ConvertAll(words, KindNamed);
        double[]? range = _range.Values(parsed);
        if (range is not null && kinds.Length > 1)
        {
            throw new InputException("--range needs --fit to name one thing.");
        }

        Unknown[] unknowns = [.. Unknowns.Of(network, kinds, grouping)];
        if (range is not null)
        {
            return Array.ConvertAll(unknowns, unknown => WithGivenBounds(unknown, range, network));
        }

        return isNeural ? Array.ConvertAll(unknowns, WithTrainingBounds) : unknowns;
    }

    private PipeGrouping ReadGrouping(ParseResult parsed, PipeNetwork network, TableOptions tables, Terminal terminal)
    {
        string? groupBy = parsed.GetValue(_groupBy);
        if (GroupsPath(parsed) is { } path)
        {
            return groupBy is null
                ? Unknowns.ByList(path, network, tables.Read(parsed, terminal))
                : throw new InputException("Give --groups or --group-by, not both.");
        }

        return groupBy switch
        {
            "tag" => pipe => pipe.Tag,
            "pipe" => pipe => pipe.Id,
            "all" => _ => "all",
            _ => Unknowns.ByDiameter,
        };
    }

    private static Fitted KindNamed(string word) => word switch
    {
        "roughness" => Fitted.Roughness,
        "diameter" => Fitted.Diameter,
        "source-head" => Fitted.SourceHead,
        _ => throw new InputException($"--fit: '{word}' is not roughness, diameter or source-head."),
    };

    private static Unknown WithGivenBounds(Unknown unknown, double[] range, PipeNetwork network)
    {
        (double low, double high) = RequireRisingRange(range, "--range", string.Join(':', range));
        if (low <= 0 && unknown.Kind != Fitted.SourceHead)
        {
            throw new InputException("--range: a roughness or a diameter must be above zero.");
        }

        // The range is typed in the unit that the report shows, such as mm, and the model may work in another.
        double factor = CalibrationReport.UnitOf(network, unknown.Kind).Factor;
        double min = low / factor;
        double max = high / factor;
        return unknown with { Least = min, Most = max, Start = Math.Clamp(unknown.Start, min, max) };
    }

    private static Unknown WithTrainingBounds(Unknown unknown)
    {
        double halfWidth = unknown.Kind == Fitted.SourceHead ? NeuralHeadRangeM : NeuralRangeShare * unknown.Start;
        return unknown with
        {
            Least = Math.Max(unknown.Least, unknown.Start - halfWidth),
            Most = Math.Min(unknown.Most, unknown.Start + halfWidth),
        };
    }
}
