using EdgePump.Common;
using EdgePump.Hydraulics.Inp;

namespace EdgePump.Hydraulics;

/// <summary>
/// Reads and writes the input files of EPANET 2.2. A bad file gives an <see cref="InputException"/> with its line.
/// </summary>
public static class InpFile
{
    public const int LimitBytes = 128 * InputFile.Megabyte;

    internal const double LongestTimeS = 50 * 366.0 * Physics.SecondsPerDay;
    internal const string ExportHint = "In EPANET, File > Export > Network saves a model as an .inp file.";

    /// <summary>Reads a model in any common text encoding, packed with gzip or not, into SI units.</summary>
    public static PipeNetwork Read(string path)
    {
        ReadOnlySpan<byte> bytes = InputFile.ReadBytes(path, LimitBytes).Span;
        if (bytes[..Math.Min(bytes.Length, 32)].IndexOf("<EPANET2>"u8) >= 0)
        {
            throw InputException.InFile(path, "this is EPANET's binary .net project file. " + ExportHint);
        }

        return Parse(TextFile.Decode(bytes, path).Text, path);
    }

    /// <summary>Reads a model from its text.</summary>
    /// <param name="text">The contents of an .inp file.</param>
    /// <param name="name">What messages call the text.</param>
    public static PipeNetwork Parse(string text, string name = "model")
    {
        var document = new InpDocument(text, name);
        RejectUnsupportedModel(document);
        var network = new PipeNetwork { Source = document };
        network.Title = string.Join('\n', document.Rows("TITLE").Select(row => document.Lines[row.Line - 1].Trim()));
        OptionReader.ReadOptions(document, network);
        OptionReader.ReadTimes(document, network.Times);
        var context = new ReadContext(document, network);
        context.ReadPatternsAndCurves();
        new NodeReader(context).Read();
        new LinkReader(context).Read();
        new ControlReader(context).Read();
        MapReader.Read(document, network);
        document.Numbers.RejectAmbiguousNumbers();

        // Building the topology rejects a layout that has no solution.
        _ = network.Topology;
        return network;
    }

    /// <summary>
    /// Writes a model as UTF-8. One read from a file is written as that file, in its units, with only the changed lines
    /// replaced. One built in code is written in litres a second.
    /// </summary>
    public static void Write(PipeNetwork network, TextWriter writer) => InpWriter.Write(network, writer);

    /// <summary>
    /// The same into a file, whole or not at all, and never over the model's own file or other
    /// <paramref name="inputs"/>.
    /// </summary>
    public static void Write(PipeNetwork network, string path, params IEnumerable<string?> inputs) =>
        OutputFile.WriteText(path, writer => Write(network, writer), [network.Source?.Path, .. inputs]);

    private static void RejectUnsupportedModel(InpDocument document)
    {
        if (document.CountRows("JUNCTIONS", "RESERVOIRS", "TANKS") > PipeNetwork.MaxNodes
            || document.CountRows("PIPES", "PUMPS", "VALVES") > PipeNetwork.MaxLinks)
        {
            throw InputException.InFile(document.Path, NetworkCheck.TooLarge);
        }

        InpRow? leak = document
            .Rows("LEAKAGE")
            .FirstOrDefault(row => row.Number(1, "the area") + row.Number(2, "its growth") != 0);
        if (leak is not null)
        {
            throw leak.Error("the pipe leakage of EPANET 2.3 is not modelled. Give the leaks as [EMITTERS].");
        }
    }
}
