using EdgePump.Common;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// The folder in which <c>simulate --faults</c> saves failing scenarios. It is made only when the first is saved, and
/// no file in it is overwritten.
/// </summary>
internal sealed class FaultFolder
{
    /// <summary>Refuses a folder that cannot be written now, so that long work is not done in vain.</summary>
    public FaultFolder(string folder)
    {
        if (string.IsNullOrWhiteSpace(folder))
        {
            throw new InputException("--save needs a folder's name.");
        }

        Folder = folder;
        string nearestExisting = Path.GetFullPath(folder);
        while (!Path.Exists(nearestExisting) && Path.GetDirectoryName(nearestExisting) is { } parent)
        {
            nearestExisting = parent;
        }

        if (File.Exists(nearestExisting))
        {
            throw InputException.InFile(
                nearestExisting,
                "this is a file. Name a folder for the scenarios with --save.");
        }

        try
        {
            // This tests the right to write. A file that is not committed leaves nothing behind.
            OutputFile.Create(Path.Combine(nearestExisting, Path.GetRandomFileName())).Dispose();
        }
        catch (InputException refusal)
        {
            throw new InputException($"{folder}: cannot be written. Name another folder with --save.", refusal);
        }
    }

    public string Folder { get; }

    /// <summary>
    /// Saves a scenario and returns its path. If another file has that name, a number is added to it.
    /// </summary>
    public string Save(string name, string text)
    {
        string path = Path.Combine(Folder, $"{name}.toml");
        for (int copy = 2; Path.Exists(path); copy++)
        {
            if (File.Exists(path) && File.ReadAllText(path) == text)
            {
                return path;
            }

            path = Path.Combine(Folder, $"{name}-{copy}.toml");
        }

        OutputFile.WriteText(path, writer => writer.Write(text));
        return path;
    }
}
