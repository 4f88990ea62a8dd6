using System.Net;
using EdgePump.Bursts;
using EdgePump.Companion.Broker;
using EdgePump.Companion.History;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using NodaTime;

namespace EdgePump.Companion.Sites;

/// <summary>The unit in which the dashboard shows pressures. M is metres of water.</summary>
public enum PressureUnit
{
    M,
    Bar,
    Kpa,
    Mpa,
    Psi,
}

/// <summary>
/// The stations that one companion serves, and its settings. <see cref="SiteFile"/> reads a site from a file, and a
/// simulation makes its own.
/// </summary>
public sealed record Site(string Id)
{
    public string Name { get; init; } = Id;

    /// <summary>False ignores every station that <see cref="Stations"/> does not list.</summary>
    public bool AcceptsAnyStation { get; init; } = true;

    /// <summary>For showing times. All that is stored and sent is UTC.</summary>
    public DateTimeZone TimeZone { get; init; } = DateTimeZone.Utc;

    /// <summary>What the dashboard shows at first. All that is stored and sent is in metres.</summary>
    public PressureUnit PressureUnit { get; init; }

    public IReadOnlyList<SiteStation> Stations { get; init; } = [];

    /// <summary>Null when no sensor has a position, and so nothing is located.</summary>
    public BurstSite? Bursts { get; init; }

    internal BrokerSettings Broker { get; init; } = new();

    internal IReadOnlyList<string> Urls { get; init; } = ["http://127.0.0.1:8080"];

    internal StoreSettings Store { get; init; } = new();

    internal AlarmSettings Alarms { get; init; } = new(TimeSpan.FromSeconds(30), 100);

    /// <summary>Null for the pair that <c>edgepump security init</c> puts in the data folder.</summary>
    internal (string CertificateFile, string KeyFile)? Tls { get; init; }

    internal IReadOnlyList<ICompanionModule> Modules { get; init; } = [];

    internal bool Accepts(string stationId) => AcceptsAnyStation || Stations.Any(station => station.Id == stationId);

    /// <summary>
    /// Simulated days pass in minutes. So the broker does not slow its clients, and the store keeps only the samples
    /// that the trends draw, or it would soon fill the disk.
    /// </summary>
    internal Site ForSimulatedTime() => this with
    {
        Broker = Broker with { PacketsPerS = BrokerOptions.SimulatedPacketsPerS },
        Store = Store with
        {
            Retention = Store.Retention with { Raw = TimeSpan.FromHours(3), Minutes = TimeSpan.FromDays(14) },
        },
    };
}

/// <summary>A station that the site file lists.</summary>
public sealed record SiteStation(string Id)
{
    public string? Name { get; init; }

    /// <summary>The stations whose <c>peer</c> topic this one may read.</summary>
    public IReadOnlyList<string> Neighbours { get; init; } = [];
}

/// <summary>The <c>[broker]</c> table of the site file.</summary>
internal sealed record BrokerSettings
{
    public IPEndPoint Listen { get; init; } = new(IPAddress.Loopback, 1883);

    /// <summary>Whether the embedded broker uses TLS on loopback too. Beyond loopback it always does.</summary>
    public bool UsesTls { get; init; }

    public int PacketsPerS { get; init; } = BrokerOptions.DefaultPacketsPerS;

    /// <summary>Set when the companion uses another broker instead of its own.</summary>
    public BrokerReference? Outside { get; init; }
}

/// <summary>A broker as a site file names it. Its password is read only when it is needed.</summary>
internal sealed record BrokerReference(BrokerAddress Address, string? PasswordFile)
{
    public BrokerAddress Resolve() =>
        PasswordFile is null ? Address : Address with { Password = PrivateFile.ReadSecret(PasswordFile) };
}

/// <summary>The <c>[store]</c> table of the site file.</summary>
/// <param name="Postgres">A connection string; null for SQLite in the data folder.</param>
internal sealed record StoreSettings(string? Postgres = null, string? PasswordFile = null)
{
    public Retention Retention { get; init; } = Retention.Default;
}

/// <summary>The <c>[alarms]</c> table of the site file.</summary>
internal sealed record AlarmSettings(TimeSpan OfflineAfter, double ClockUncertaintyMs);
