using System.CommandLine;
using System.Globalization;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// What the network commands share: the model's argument, its warnings, and checks of what the user typed.
/// </summary>
internal static class NetworkInput
{
    public static Argument<string> ModelArgument() =>
        new("NET.inp") { Description = "An EPANET model, with any extension." };

    public static Option<string> OutOption(string files) =>
        new("--out") { Description = $"The folder for {files}.", HelpName = "DIR", Required = true };

    public static PipeNetwork Read(string path, Terminal terminal)
    {
        PipeNetwork network = InpFile.Read(path);
        Warn(terminal, network.ReadWarnings);
        return network;
    }

    public static void Warn(Terminal terminal, IReadOnlyList<string> warnings)
    {
        const int MostShown = 20;
        foreach (string warning in warnings.Take(MostShown))
        {
            terminal.Warn(warning);
        }

        if (warnings.Count > MostShown)
        {
            terminal.Warn($"There are {warnings.Count - MostShown} more warnings; --json lists them all.");
        }
    }

    public static Node NodeNamed(PipeNetwork network, string id, string option)
    {
        IEnumerable<string> known = network.Nodes.Take(20_000).Select(node => node.Id);
        return network.FindNode(id)
            ?? throw new InputException($"{option}: the model has no node '{id}'.{Spelling.Hint(id, known)}");
    }

    /// <summary>
    /// A number option that refuses NaN and anything outside its range. A decimal comma is understood.
    /// </summary>
    public static Option<double?> Number(
        string name,
        string helpName,
        string description,
        double min,
        double max,
        bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            Required = required,
            CustomParser = result =>
            {
                string text = result.Tokens[^1].Value;
                bool couldBeThousands = text is [not '0', .., ',', _, _, _];
                if (
                    !couldBeThousands
                    && double.TryParse(text.Replace(',', '.'), CultureInfo.InvariantCulture, out double value)
                    && value >= min
                    && value <= max)
                {
                    return value;
                }

                result.AddError($"{name} is '{text}', but must be a number from {min:0.######} to {max:0.######}.");
                return null;
            },
        };

    public static string Text(double value, string format = "0.##") =>
        (value + 0.0).ToString(format, CultureInfo.InvariantCulture);
}
