namespace EdgePump.Common;

/// <summary>The user's input is wrong. The message names the place and the cause; a command exits with 2.</summary>
public sealed class InputException : Exception
{
    public InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>An error about a whole file. The cause starts in lower case, since it follows the path.</summary>
    public static InputException InFile(string path, string cause) => new($"{path}: {cause}");

    /// <summary>An error about one line of a file, counted from 1.</summary>
    public static InputException AtLine(string path, int line, string cause) => new($"{path}, line {line}: {cause}");
}
