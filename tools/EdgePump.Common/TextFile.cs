using System.Text;

namespace EdgePump.Common;

/// <summary>A user's text file, decoded. Line ends are left as they were saved.</summary>
public sealed record TextFile(string Path, string Text, Encoding Encoding)
{
    public const int DefaultLimitBytes = 256 * InputFile.Megabyte;

    private const char ControlZ = '\x1A';

    /// <summary>Such as <c>utf-8</c> or <c>windows-1252</c>.</summary>
    public string EncodingName => Encoding.WebName;

    /// <summary>Without an <paramref name="encoding"/> name, the encoding is told from the bytes.</summary>
    public static TextFile Read(string path, int limitBytes = DefaultLimitBytes, string? encoding = null) =>
        Decode(InputFile.ReadBytes(path, limitBytes).Span, path, encoding);

    public static TextFile Decode(ReadOnlySpan<byte> bytes, string path, string? encoding = null)
    {
        Encoding used = encoding is null ? TextEncodings.Detect(bytes) : TextEncodings.Named(encoding);
        ReadOnlySpan<byte> body = bytes.StartsWith(used.Preamble) ? bytes[used.Preamble.Length..] : bytes;

        // DOS programs end a file with Ctrl-Z, and a logger that lost power leaves zeros.
        string text = used.GetString(body).TrimEnd('\0', ControlZ);
        int controlZ = text.AsSpan().TrimEnd().Length - 1;
        text = controlZ >= 0 && text[controlZ] == ControlZ ? text[..controlZ] : text;
        return text.Contains('\0')
            ? throw InputException.InFile(path, "this is not a text file.")
            : new TextFile(path, text, used);
    }

    /// <summary>The lines, whether they end in LF, CR LF or CR. Line number n is at index n - 1.</summary>
    public string[] Lines() => Text.Split(["\r\n", "\n", "\r"], StringSplitOptions.None);
}
