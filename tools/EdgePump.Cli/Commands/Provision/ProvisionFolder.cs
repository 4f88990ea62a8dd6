using System.Text.Json;
using EdgePump.Common;
using EdgePump.Station.Provisioning;

namespace EdgePump.Cli.Commands.Provisioning;

/// <summary>
/// A board's provisioning file, checked by the board's own reader, and the list that tells nanoff where to put it.
/// </summary>
internal sealed class ProvisionFolder
{
    private readonly byte[] _contents;
    private readonly string?[] _inputs;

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
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(
                ((FileStream)provision.Stream).SafeFileHandle,
                UnixFileMode.UserRead | UnixFileMode.UserWrite);
        }

        provision.Stream.Write(_contents);
        JsonSerializer.Serialize(
            deploy.Stream,
            new
            {
                Files = new[]
                {
                    new { DestinationFilePath = @"I:\" + Provision.FileName, SourceFilePath = ProvisionPath },
                },
            });
        provision.Commit();
        deploy.Commit();
    }
}
