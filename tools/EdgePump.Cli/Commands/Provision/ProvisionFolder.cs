using System.Text.Json;
using EdgePump.Common;
using EdgePump.Station.Provisioning;

namespace EdgePump.Cli.Commands.Provisioning;

/// <summary>
/// The two files that <c>station provision</c> writes: <c>provision.json</c> for the board, and <c>deploy.json</c>,
/// which tells nanoFramework's flashing tool, nanoff, where on the board to put it.
/// </summary>
internal sealed class ProvisionFolder
{
    // The board's internal flash, as nanoFramework names it.
    private const string BoardDrive = @"I:\";

    private readonly byte[] _contents;
    private readonly string?[] _inputs;

    /// <summary>Checks the contents with the board's own reader. No file in the inputs will be overwritten.</summary>
    public ProvisionFolder(string folder, Provision provision, string?[] inputs)
    {
        if (string.IsNullOrWhiteSpace(folder))
        {
            throw new InputException("--out must name a folder.");
        }

        ProvisionPath = Path.GetFullPath(Path.Combine(folder, Provision.FileName));
        DeployPath = Path.GetFullPath(Path.Combine(folder, "deploy.json"));
        _contents = ProvisionFile.Write(provision);
        _inputs = inputs;

        var reader = new ProvisionFile();
        if (reader.Read(_contents) is null)
        {
            string hint =
                _contents.Length > ProvisionFile.MaxBytes ? " Give --ca the broker's one authority, not a bundle." : "";
            throw new InputException($"A board would refuse these settings: {reader.Error}.{hint}");
        }
    }

    public string ProvisionPath { get; }

    public string DeployPath { get; }

    public void Write()
    {
        using OutputFile provision = OutputFile.Create(ProvisionPath, _inputs);
        using OutputFile deploy = OutputFile.Create(DeployPath, _inputs);

        // The file holds passwords, so it is made private before they are written.
        if (!OperatingSystem.IsWindows())
        {
            var stream = (FileStream)provision.Stream;
            File.SetUnixFileMode(stream.SafeFileHandle, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }

        provision.Stream.Write(_contents);
        var entry = new { DestinationFilePath = BoardDrive + Provision.FileName, SourceFilePath = ProvisionPath };
        JsonSerializer.Serialize(deploy.Stream, new { Files = new[] { entry } });
        provision.Commit();
        deploy.Commit();
    }
}
