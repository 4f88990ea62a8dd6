using System.Text;

namespace EdgePump.Common;

/// <summary>
/// An output file that is written atomically. The data goes to a temporary file in the same folder, which
/// <see cref="Commit"/> renames into place, so a failure leaves any old file as it was.
/// </summary>
public sealed class OutputFile : IDisposable
{
    private const int BufferChars = 65_536;

    private readonly string _target;
    private readonly string _temporaryPath;
    private readonly FileStream _stream;
    private StreamWriter? _writer;

    private OutputFile(string target)
    {
        string folder = Path.GetDirectoryName(target)!;
        Directory.CreateDirectory(folder);
        _target = target;
        _temporaryPath = Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp");
        _stream = new FileStream(_temporaryPath, FileMode.CreateNew, FileAccess.Write);
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(_stream.SafeFileHandle, File.GetUnixFileMode(target));
        }
    }

    public Stream Stream => _stream;

    /// <summary>UTF-8 without a byte order mark, with LF line ends.</summary>
    public TextWriter Writer =>
        _writer ??= new StreamWriter(_stream, new UTF8Encoding(false), BufferChars, leaveOpen: true) { NewLine = "\n" };

    /// <summary>Makes missing folders, and refuses a path that is one of <paramref name="inputs"/>.</summary>
    public static OutputFile Create(string path, params IEnumerable<string?> inputs)
    {
        Check(path, inputs);
        try
        {
            return new OutputFile(RealPath(path));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: cannot be written. {failure.Message}", failure);
        }
    }

    public static void WriteText(string path, Action<TextWriter> write, params IEnumerable<string?> inputs)
    {
        using OutputFile file = Create(path, inputs);
        write(file.Writer);
        file.Commit();
    }

    public static void WriteBytes(string path, ReadOnlySpan<byte> bytes, params IEnumerable<string?> inputs)
    {
        using OutputFile file = Create(path, inputs);
        file.Stream.Write(bytes);
        file.Commit();
    }

    /// <summary>
    /// Throws now for a path that could not be written, or is an input, so that long work is not done in vain.
    /// </summary>
    public static void Check(string path, params IEnumerable<string?> inputs)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new InputException("The name of an output file is empty.");
        }

        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw InputException.InFile(path, "this is a folder; name a file to write.");
        }

        string target = RealPath(path);
        if (!OperatingSystem.IsWindows() && Path.GetDirectoryName(Path.GetFullPath(path)) == "/dev")
        {
            throw InputException.InFile(path, "this is a device; name a file to write.");
        }

        StringComparison comparison = OperatingSystem.IsLinux()
            ? StringComparison.Ordinal
            : StringComparison.OrdinalIgnoreCase;
        if (inputs.Any(input => !string.IsNullOrWhiteSpace(input) && RealPath(input).Equals(target, comparison)))
        {
            throw InputException.InFile(path, "this is an input and would be overwritten; name another file to write.");
        }
    }

    public void Commit()
    {
        _writer?.Dispose();
        _stream.Flush(flushToDisk: true);
        _stream.Dispose();
        File.Move(_temporaryPath, _target, overwrite: true);
    }

    /// <summary>Without a commit, whatever stood at the path is left as it was.</summary>
    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        finally
        {
            File.Delete(_temporaryPath);
        }
    }

    /// <summary>The full path with every symbolic link resolved, so that two names of one file compare equal.</summary>
    private static string RealPath(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var entry = new FileInfo(Path.Combine(RealPath(folder), Path.GetFileName(full)));
        return entry.LinkTarget is null
            ? entry.FullName
            : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
