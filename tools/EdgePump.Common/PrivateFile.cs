namespace EdgePump.Common;

/// <summary>Files that hold secrets: on Unix only their owner can read them, from the first byte on.</summary>
public static class PrivateFile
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

    public static void CreateFolder(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(path);
        }
        else
        {
            Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute);
        }
    }

    /// <summary>The file's first line, without the line break that an editor or <c>echo</c> leaves.</summary>
    public static string ReadSecret(string path)
    {
        string secret = TextFile.Read(path, InputFile.Megabyte).Text.Split('\r', '\n')[0];
        return secret.Length > 0
            ? secret
            : throw InputException.InFile(path, "the first line should hold a secret, and is empty.");
    }
}
