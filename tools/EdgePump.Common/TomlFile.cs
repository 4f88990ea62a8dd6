using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EdgePump.Common;

/// <summary>Reads a site, scenario or plan file strictly: a key that the reader never asked for is an error.</summary>
public static class TomlFile
{
    public const int LimitBytes = InputFile.Megabyte;
    public const int DepthLimit = 16;

    /// <summary>
    /// A file without a <c>version</c> key is version 1; one above <paramref name="newestVersion"/> is refused.
    /// </summary>
    public static T Read<T>(string path, int newestVersion, Func<TomlSection, T> read) =>
        Parse(TextFile.Read(path, LimitBytes).Text, path, newestVersion, read);

    /// <summary>
    /// As <see cref="Read"/>, for text in hand. The path is for messages and for relative file names.
    /// </summary>
    public static T Parse<T>(string text, string path, int newestVersion, Func<TomlSection, T> read)
    {
        var root = new TomlSection(path, "", TomlTree.Build(ParseSyntax(text, path), path));
        int version = root.WholeNumber("version", 1, min: 1);
        if (version > newestVersion)
        {
            throw root.Error(
                "version",
                $"is {version}, and this release reads up to {newestVersion}. Update EdgePump.");
        }

        T result = read(root);
        root.RejectUnknownKeys();
        return result;
    }

    private static DocumentSyntax ParseSyntax(string text, string path)
    {
        try
        {
            string lines = text.Replace("\r\n", "\n").Replace('\r', '\n');
            var options = new TomlSerializerOptions { MaxDepth = DepthLimit };

            // Tomlyn's validator mixes up the sub-tables of neighbouring [[items]], so TomlTree finds repeated keys
            // instead.
            DocumentSyntax document = SyntaxParser.Parse(lines, options, path, validate: false);
            DiagnosticMessage? error =
                document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error);
            if (error is not null)
            {
                throw InputException.AtLine(path, error.Span.Start.Line + 1, $"not valid TOML. {error.Message}");
            }

            return document;
        }
        catch (TomlException invalid)
        {
            throw InputException.InFile(path, $"not valid TOML. {invalid.Message}");
        }
    }
}
