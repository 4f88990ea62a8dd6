using System.Net;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Hosting;

/// <summary>How to run a site. What is null here comes from the site.</summary>
public sealed record CompanionOptions(Site Site, string DataFolder)
{
    /// <summary>Port 0 takes a free one.</summary>
    public IReadOnlyList<string>? Urls { get; init; }

    /// <summary>An outside broker.</summary>
    public BrokerAddress? Broker { get; init; }

    /// <summary>Where the embedded broker listens. Port 0 takes a free one.</summary>
    public IPEndPoint? BrokerListen { get; init; }

    /// <summary>Used instead of any broker.</summary>
    public InMemoryBus? Bus { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Takes the log, a line at a time, from any thread.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Called last, to add services such as a simulation's controls.</summary>
    public Action<IServiceCollection>? ConfigureServices { get; init; }
}
