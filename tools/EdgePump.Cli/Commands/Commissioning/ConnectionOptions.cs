using System.CommandLine;
using EdgePump.Client;
using EdgePump.Companion.Messaging;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>The options that say which broker and site the stations are on, and who is asking.</summary>
internal sealed class ConnectionOptions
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

    private readonly NumberOption _timeoutS = new("--timeout-s", "S", "Wait for an answer.", new(0.1, 600), 10);

    public void AddTo(Command command) => Array.ForEach<Option>([_broker, _site, _by, _timeoutS], command.Add);

    public string ReadOperatorName(ParseResult parsed) => parsed.GetValue(_by) ?? Environment.UserName;

    public Task<SiteClient> ConnectAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string site = parsed.GetValue(_site) ?? FromEnvironment("EDGEPUMP_SITE") ?? "demo";
        string url = parsed.GetValue(_broker) ?? FromEnvironment("EDGEPUMP_BROKER") ?? "mqtt://127.0.0.1:1883";
        double timeoutS = _timeoutS.Value(parsed);
        return SiteClient.ConnectAsync(BrokerAddress.Parse(url), site, TimeSpan.FromSeconds(timeoutS), cancellation);
    }

    private static string? FromEnvironment(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
