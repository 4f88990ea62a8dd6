using System.Net;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Hosting;

/// <summary>How to run a site's companion. An option that is null takes its value from the site.</summary>
/// <param name="Site">The site, as <see cref="SiteFile.Read(string)"/> reads it.</param>
/// <param name="DataFolder">Where the database and the certificates are kept. It is created if need be.</param>
public sealed record CompanionOptions(Site Site, string DataFolder)
{
    /// <summary>The addresses that the web server listens on. Port 0 takes a free one.</summary>
    public IReadOnlyList<string>? Urls { get; init; }

    /// <summary>An outside broker to connect to, instead of running the embedded one.</summary>
    public BrokerAddress? Broker { get; init; }

    /// <summary>Where the embedded broker listens. Port 0 takes a free one.</summary>
    public IPEndPoint? BrokerListen { get; init; }

    /// <summary>A bus within this process, used instead of any broker.</summary>
    public InMemoryBus? Bus { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Takes the log, a line at a time, from any thread.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Called last, to add services such as a simulation's controls.</summary>
    public Action<IServiceCollection>? ConfigureServices { get; init; }
}
