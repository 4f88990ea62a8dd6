using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Commands.Serve;

internal sealed class ServeCommand : ICliCommand
{
    private readonly SiteOptions _site = new();

    private readonly Option<string> _urls = new("--urls")
    {
        Description =
            "Where the dashboard and API listen, with ';' between several. Default: the site file's, "
            + "or http://127.0.0.1:8080.",
        HelpName = "URL",
    };

    private readonly Option<string> _broker = new("--broker")
    {
        Description = "Use this outside broker: mqtt[s]://HOST:PORT.",
        HelpName = "URL",
    };

    private readonly Option<string> _listen = new("--broker-listen")
    {
        Description = "Where the companion's own broker listens. Default: the site file's, or 127.0.0.1:1883.",
        HelpName = "IP:PORT",
    };

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        Command command = _site.Command(
            "serve", "Run the companion until stopped: broker, store, burst location, dashboard and API.", _urls,
            _broker, _listen);
        command.SetAction(async (parsed, cancellation) =>
        {
            CompanionOptions options = Read(parsed, terminal);
            await using CompanionHost host = await CompanionHost.StartAsync(options, cancellation);
            Announce(host, options.Site, terminal, parsed);
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return 0;
        });
        return command;
    }

    private static void Announce(CompanionHost host, Site site, Terminal terminal, ParseResult parsed)
    {
        string store = host.Get<Store>().Name;
        bool needsLogin = host.Get<WebUsers>().NeedsLogin;
        terminal.Result(
            parsed,
            new
            {
                Site = site.Id,
                Urls = host.WebUrls,
                Broker = host.Broker?.ToString(),
                Store = store,
                NeedsLogin = needsLogin,
            },
            $"Site       {site.Id}",
            $"Dashboard  {string.Join("  ", host.WebUrls)}{(needsLogin ? "" : "  (this machine only, no login)")}",
            $"Broker     {host.Broker}",
            $"Store      {store}");
        terminal.Out.Flush();
        if (site.Bursts is null)
        {
            terminal.Note("No sensor has a place in the site file, so drops are stored but bursts are not located.");
        }
    }

    private CompanionOptions Read(ParseResult parsed, Terminal terminal)
    {
        string? broker = parsed.GetValue(_broker);
        string? listen = parsed.GetValue(_listen);
        if (broker is not null && listen is not null)
        {
            throw new InputException(
                "--broker uses an outside broker, and --broker-listen the companion's own. Give only one of them.");
        }

        SiteFiles files = _site.Read(parsed);
        return new CompanionOptions(files.Site, files.Data.Root)
        {
            Urls = parsed.GetValue(_urls)?.Split(';', StringSplitOptions.RemoveEmptyEntries),
            Broker = broker is null ? null : BrokerAddress.Parse(broker),
            BrokerListen = listen is null ? null : SiteFile.ParseEndPoint(listen),
            Log = terminal.Note,
        };
    }
}
