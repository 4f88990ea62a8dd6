using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Client;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>What a command that addresses one station has to work with, once it has connected.</summary>
/// <param name="By">The technician's name, for the audit trail.</param>
internal sealed record StationContext(
    ParseResult Parsed,
    Terminal Terminal,
    SiteClient Site,
    StationClient Station,
    string By,
    CancellationToken Cancellation)
{
    /// <summary>The station's id.</summary>
    public string Id => Station.Station;

    public bool WantsJson => Parsed.GetValue(CommonOptions.Json);

    /// <summary>Throws if the station is offline or refuses the command.</summary>
    public Task<CommandResult> CommandAsync(string name, Dictionary<string, object>? arguments = null) =>
        Station.CommandOrThrowAsync(name, By, arguments, Cancellation);

    public Task<StationSchema> ReadSchemaAsync() => Station.ReadSchemaAsync(Cancellation);

    public Task<StationConfig> ReadConfigAsync(long atLeastRevision = 0) =>
        Station.ReadConfigAsync(atLeastRevision, Cancellation);

    /// <summary>Reads the settings, and warns if they are only the last that an offline station sent.</summary>
    public async Task<StationConfig> ReadLastKnownConfigAsync()
    {
        StationStatus status = await Station.ReadStatusAsync(Cancellation);
        if (!status.Online)
        {
            Terminal.Warn($"Station {Id} is offline; these are the last settings that it sent.");
        }

        return await ReadConfigAsync();
    }

    /// <summary>Writes the document with <c>--json</c>, and otherwise the text.</summary>
    public void Report(object document, string text) => Terminal.Result(Parsed, document, text);
}
