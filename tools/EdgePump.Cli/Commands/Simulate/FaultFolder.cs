using EdgePump.Common;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Where failing scenarios are saved. It is made for the first of them, and nothing is overwritten.</summary>
internal sealed class FaultFolder
{
    /// <summary>Refuses a folder that cannot be written now, so that long work is not done in vain.</summary>
    public FaultFolder(string folder)
    {
        Folder = string.IsNullOrWhiteSpace(folder) ? throw new InputException("--save needs a folder's name.") : folder;
        string nearest = Path.GetFullPath(folder);
        while (!Path.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
        {
            nearest = parent;
        }

        if (File.Exists(nearest))
        {
            throw InputException.InFile(nearest, "this is a file. Name a folder for the scenarios with --save.");
        }

        try
        {
            // Without a commit this leaves nothing behind.
            OutputFile.Create(Path.Combine(nearest, Path.GetRandomFileName())).Dispose();
        }
        catch (InputException refusal)
        {
            throw new InputException($"{folder}: cannot be written. Name another folder with --save.", refusal);
        }
    }

    public string Folder { get; }

    /// <summary>Returns the file's path. A name that is taken by other content gets a number.</summary>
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
