using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;

namespace EdgePump.Companion.Tests.Support;

/// <summary>A whole companion for site <c>demo</c>, in a folder of its own and on free loopback ports.</summary>
internal sealed class TestCompanion : IAsyncDisposable
{
    /// <summary>The sensors of <see cref="District"/>, for a site file.</summary>
    public const string Sensors = """
        [bursts]
        wave_speed_m_s = [950, 1050]
        bounds = [0, 0, 4000, 4000]

        [[stations]]
        id = "north"
        neighbours = ["s1"]
        discharge = { x_m = 0, y_m = 4000 }

        [[stations]]
        id = "s1"
        end = { x_m = 0, y_m = 0 }

        [[stations]]
        id = "s2"
        end = { x_m = 4000, y_m = 0 }

        [[stations]]
        id = "s3"
        end = { x_m = 4000, y_m = 4000 }

        """;

    private CompanionOptions _options;

    public TempFolder Folder { get; } = new();

    public ConcurrentQueue<string> Log { get; } = new();

    public CompanionHost Host { get; private set; }

    public IMessageBus Bus => Host.Bus;

    public string Url => Host.WebUrls[0];

    /// <summary>On an in-memory bus.</summary>
    public static Task<TestCompanion> StartAsync(string extraToml = "", TimeProvider time = null) =>
        StartAsync(extraToml, options => options with { Bus = new InMemoryBus(), Time = time ?? TimeProvider.System });

    public static Task<TestCompanion> StartWithBrokerAsync(string extraToml = "") =>
        StartAsync(extraToml, options => options with { BrokerListen = new IPEndPoint(IPAddress.Loopback, 0) });

    public static async Task<TestCompanion> StartAsync(
        string extraToml,
        Func<CompanionOptions, CompanionOptions> adjust)
    {
        var companion = new TestCompanion();
        try
        {
            Site site = SiteFile.Read(companion.Folder.Write("site.toml", "[site]\nid = \"demo\"\n" + extraToml));
            var options = new CompanionOptions(site, companion.Folder.PathOf("data"))
            {
                Urls = ["http://127.0.0.1:0"],
                Log = companion.Log.Enqueue,
            };
            companion._options = adjust(options);
            companion.Host = await CompanionHost.StartAsync(companion._options);
            return companion;
        }
        catch
        {
            companion.Folder.Dispose();
            throw;
        }
    }

    public T Get<T>() => Host.Get<T>();

    public async Task RestartAsync()
    {
        await Host.DisposeAsync();
        Host = await CompanionHost.StartAsync(_options);
    }

    /// <summary>Gives the password.</summary>
    public Task<string> AddAccountAsync(string name, Role role) => Get<AccountStore>().SetAsync(name, role, "test");

    /// <summary>It keeps cookies and follows no redirect.</summary>
    public HttpClient Http(string name = null, string password = null)
    {
        var client = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false })
        {
            BaseAddress = new Uri(Url),
        };
        client.DefaultRequestHeaders.Authorization = name is null
            ? null
            : new AuthenticationHeaderValue(
                "Basic",
                Convert.ToBase64String(Encoding.UTF8.GetBytes($"{name}:{password}")));
        return client;
    }

    /// <summary>A route under <c>/api/v1/</c>, without a login.</summary>
    public async Task<JsonElement> ApiAsync(string route)
    {
        using HttpClient client = Http();
        return JsonElement.Parse(await client.GetStringAsync("/api/v1/" + route));
    }

    public async ValueTask DisposeAsync()
    {
        await Host.DisposeAsync();
        Folder.Dispose();
    }
}
