namespace EdgePump.Companion;

/// <summary>Files that hold secrets: on Unix only their owner can read them, from the first byte on.</summary>
internal static class PrivateFile
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static void CreateEmptyIfMissing(string path)
    {
        if (File.Exists(path))
        {
            return;
        }

        var options = new FileStreamOptions
        {
            Mode = FileMode.OpenOrCreate,
            Access = FileAccess.Write,
            Share = FileShare.ReadWrite,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        File.Open(path, options).Dispose();
    }

    public static void Write(string path, string text)
    {
        using OutputFile file = OutputFile.Create(path);
        if (!OperatingSystem.IsWindows() && file.Stream is FileStream stream)
        {
            File.SetUnixFileMode(stream.SafeFileHandle, OwnerOnly);
        }

        file.Writer.Write(text);
        file.Commit();
    }

    public static void CreateFolder(string path) =>
        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute);

    /// <summary>The first line, as an editor or <c>echo</c> leaves it.</summary>
    public static string ReadSecret(string path) =>
        TextFile.Read(path, InputFile.Megabyte).Text.Split('\r', '\n')[0] is { Length: > 0 } secret
            ? secret
            : throw InputException.InFile(path, "the first line should hold a secret, and is empty.");
}
