using System.Net;
using EdgePump.Companion.History;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Web;
using EdgePump.Tables;
using Npgsql;

namespace EdgePump.Companion.Sites;

/// <summary>Reads site.toml, as docs/operator/companion.md describes it.</summary>
public static class SiteFile
{
    public const int NewestVersion = 1;

    public static Site Read(string path) => TomlFile.Read(path, NewestVersion, Read);

    internal static Site Parse(string text, string path) => TomlFile.Parse(text, path, NewestVersion, Read);

    internal static string Id(TomlValue value) =>
        Topics.IsValidId(value.AsText()) ? value.AsText() : throw value.Error(Topics.IdRule + ".");

    /// <summary>Reads <c>url</c>, <c>user</c>, <c>password_file</c> and <c>ca_file</c>. Null without a url.</summary>
    internal static BrokerReference? ReadBroker(TomlSection table)
    {
        string? user = table.OptionalText("user");
        string? passwordFile = table.OptionalFilePath("password_file");
        string? caFile = table.OptionalFilePath("ca_file");
        if (table.Find("url") is not { } url)
        {
            return (user ?? passwordFile ?? caFile) is null
                ? null
                : throw table.Error("url", "is missing: the login is for an outside broker.");
        }

        BrokerAddress address = At(url, BrokerAddress.Parse);
        return new BrokerReference(
            address with
            {
                User = user ?? address.User,
                AuthorityFile = caFile ?? address.AuthorityFile,
            },
            passwordFile);
    }

    internal static IPEndPoint ParseEndPoint(string text) =>
        IPEndPoint.TryParse(
            text.Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase),
            out IPEndPoint? endPoint
        ) && text.EndsWith($":{endPoint.Port}", StringComparison.Ordinal)
            ? endPoint
            : throw new InputException($"'{text}' is not an address and a port, such as 127.0.0.1:1883.");

    private static Site Read(TomlSection root)
    {
        TomlSection table = root.Table("site");
        string id = Id(table.Value("id"));
        IReadOnlyList<TomlSection> stations = root.Tables("stations");
        var plain = new Site(id);
        Site site = plain with
        {
            Name = table.Text("name", id),
            AcceptsAnyStation = table.Flag("accept_any_station", true),
            TimeZone = table.Find("timezone") is { } zone ? At(zone, TimeZones.Find) : plain.TimeZone,
            PressureUnit = table.Choice<PressureUnit>("pressure_unit", PressureUnit.M),
            Stations = ReadStations(stations),
            Bursts = new BurstSiteReader(root).Read(stations),
            Broker = ReadBrokerSettings(root.Table("broker"), plain.Broker),
            Urls = root.Table("web").Find("urls") is { } urls ? ReadUrls(urls) : plain.Urls,
            Store = ReadStore(root.Table("store")),
            Alarms = ReadAlarms(root.Table("alarms"), plain.Alarms),
            Tls = root.OptionalTable("tls") is { } tls
                ? (tls.FilePath("certificate_file"), tls.FilePath("key_file"))
                : null,
        };
        return site with { Modules = [.. ReadModules(root, site)] };
    }

    private static List<SiteStation> ReadStations(IReadOnlyList<TomlSection> tables)
    {
        HashSet<string> ids = [];
        return [.. tables.Select(table => new SiteStation(
            Id(table.Value("id")) is var id && ids.Add(id) ? id : throw table.Error("id", $"repeats '{id}'."))
        {
            Name = table.OptionalText("name"),
            Neighbours = [.. table.List("neighbours").Select(Id)],
        })];
    }

    private static BrokerSettings ReadBrokerSettings(TomlSection table, BrokerSettings plain) =>
        table.Has("url") && table.Has("listen")
            ? throw table.Error(
                "listen",
                "is for the companion's own broker, and 'url' for an outside one. Give only one of them.")
            : new BrokerSettings
            {
                Listen = table.Find("listen") is { } listen ? At(listen, ParseEndPoint) : plain.Listen,
                UsesTls = table.Flag("tls", false),
                PacketsPerS = table.WholeNumber("packets_per_s", plain.PacketsPerS, 10, 1_000_000),
                Outside = ReadBroker(table),
            };

    private static List<string> ReadUrls(TomlValue value) =>
        (value.IsText ? [value] : value.AsList()) is { Count: > 0 } urls
            ? [.. urls.Select(url => At(url, text => WebAddress.Parse(text).Url))]
            : throw value.Error("must hold at least one address.");

    private static StoreSettings ReadStore(TomlSection table)
    {
        TimeSpan Days(string key, TimeSpan plain) =>
            TimeSpan.FromDays(table.Positive(key, plain.TotalDays, max: 36_500));
        Retention plain = Retention.Default;
        return new StoreSettings(
            table.Find("postgres") is { } postgres ? ConnectionString(postgres) : null,
            table.OptionalFilePath("password_file"))
        {
            Retention = new Retention(
                Days("telemetry_days", plain.Raw),
                Days("minute_days", plain.Minutes),
                Days("hour_days", plain.Hours),
                Days("waveform_days", plain.Waveforms)),
        };
    }

    private static string ConnectionString(TomlValue value)
    {
        const string Example = "must be a connection string such as \"Host=db;Database=edgepump;Username=edgepump\".";
        try
        {
            return new NpgsqlConnectionStringBuilder(value.AsText()).Host is null
                ? throw value.Error(Example)
                : value.AsText();
        }
        catch (Exception malformed) when (malformed is ArgumentException or FormatException or KeyNotFoundException)
        {
            throw value.Error(Example);
        }
    }

    private static AlarmSettings ReadAlarms(TomlSection table, AlarmSettings plain) => new(
        TimeSpan.FromSeconds(table.Number("offline_after_s", plain.OfflineAfter.TotalSeconds, 6, 86_400)),
        table.Positive("clock_uncertainty_ms", plain.ClockUncertaintyMs));

    private static IEnumerable<ICompanionModule> ReadModules(TomlSection root, Site site)
    {
        foreach (
            ICompanionModule module in typeof(ICompanionModule)
                .Assembly.GetTypes()
                .Where(type =>
                    type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(ICompanionModule)))
                .Select(type => (ICompanionModule)Activator.CreateInstance(type)!)
                .OrderBy(module => module.Section, StringComparer.Ordinal))
        {
            if (root.Find(module.Section) is { } section)
            {
                module.Read(section, site);
                yield return module;
            }
        }
    }

    // Gives a parser's complaint the file and line that it lacks.
    private static T At<T>(TomlValue value, Func<string, T> parse)
    {
        string text = value.AsText();
        try
        {
            return parse(text);
        }
        catch (InputException wrong)
        {
            throw value.Error($"is wrong. {wrong.Message}");
        }
    }
}
