using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Administration;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;

namespace EdgePump.Cli.Commands.Serve;

/// <summary><c>edgepump serve</c>: runs the companion for one site until Ctrl-C or SIGTERM.</summary>
internal sealed class ServeCommand : ICliCommand
{
    private readonly InstallationOptions _installation = new();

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
        Command command = _installation.NewCommand(
            "serve",
            "Run the companion until stopped: broker, store, burst location, dashboard and API.",
            _urls,
            _broker,
            _listen);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private static void Announce(CompanionHost host, Site site, Terminal terminal, ParseResult parsed)
    {
        string loginNote = host.NeedsLogin ? "" : "  (this machine only, no login)";
        terminal.Result(
            parsed,
            new
            {
                Site = site.Id,
                Urls = host.WebUrls,
                Broker = host.Broker?.ToString(),
                Store = host.StoreName,
                host.NeedsLogin,
            },
            $"Site       {site.Id}",
            $"Dashboard  {string.Join("  ", host.WebUrls)}{loginNote}",
            $"Broker     {host.Broker}",
            $"Store      {host.StoreName}");

        // A program that started this one may be waiting for these lines.
        terminal.Out.Flush();
        if (site.Bursts is null)
        {
            terminal.Note("No sensor has a place in the site file, so drops are stored but bursts are not located.");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        CompanionOptions options = ReadOptions(parsed, terminal);
        await using CompanionHost host = await CompanionHost.StartAsync(options, cancellation);
        Announce(host, options.Site, terminal, parsed);

        // Being cancelled is the normal way for this command to end. A database that comes late can also refuse it.
        await host.StoreOpened.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (host.StoreOpened.IsFaulted)
        {
            await host.StoreOpened;
        }

        await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    private CompanionOptions ReadOptions(ParseResult parsed, Terminal terminal)
    {
        string? broker = parsed.GetValue(_broker);
        string? listen = parsed.GetValue(_listen);
        if (broker is not null && listen is not null)
        {
            throw new InputException(
                "--broker uses an outside broker, and --broker-listen the companion's own. Give only one of them.");
        }

        SiteInstallation installation = _installation.Read(parsed);
        return new CompanionOptions(installation.Site, installation.DataPath)
        {
            Urls = parsed.GetValue(_urls)?.Split(';', StringSplitOptions.RemoveEmptyEntries),
            Broker = broker is null ? null : BrokerAddress.Parse(broker),
            BrokerListen = listen is null ? null : SiteFile.ParseEndPoint(listen),
            Log = terminal.Note,
        };
    }
}
