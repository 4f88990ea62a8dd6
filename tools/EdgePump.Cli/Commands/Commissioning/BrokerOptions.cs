using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>Where the stations are, and who is asking.</summary>
internal sealed class BrokerOptions
{
    private readonly Option<string> _broker = new("--broker")
    {
        HelpName = "URL",
        Description = "mqtt[s]://HOST:PORT. Default: EDGEPUMP_BROKER, or mqtt://127.0.0.1:1883.",
    };

    private readonly Option<string> _site = new("--site")
    {
        HelpName = "ID",
        Description = "Default: EDGEPUMP_SITE, or demo.",
    };
    private readonly Option<string> _by = new("--by")
    {
        HelpName = "NAME",
        Description = "Your name for the audit. Default: your login.",
    };
    private readonly Option<double> _timeoutS = new("--timeout-s")
    {
        Description = "Wait for an answer.",
        DefaultValueFactory = _ => 10,
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_broker, _site, _by, _timeoutS], command.Add);

    public string Site(ParseResult parsed) =>
        SiteTopics.RequireId(parsed.GetValue(_site) ?? FromEnvironment("EDGEPUMP_SITE") ?? "demo", "site");

    public async Task<Connection> ConnectAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string site = Site(parsed);
        TimeSpan timeout = parsed.GetValue(_timeoutS) is >= 0.1 and <= 600 and var seconds
            ? TimeSpan.FromSeconds(seconds)
            : throw new InputException("--timeout-s must be from 0.1 to 600.");
        var address = BrokerAddress.Parse(
            parsed.GetValue(_broker) ?? FromEnvironment("EDGEPUMP_BROKER") ?? "mqtt://127.0.0.1:1883");
        return new Connection(
            await MqttBus.ConnectAsync(address, cancellation),
            site,
            parsed.GetValue(_by) ?? Environment.UserName,
            timeout);
    }

    private static string? FromEnvironment(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
