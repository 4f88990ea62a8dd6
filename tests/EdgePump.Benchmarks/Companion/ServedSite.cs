using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using EdgePump.Cli;
using EdgePump.Common;
using EdgePump.Companion.Messaging;

namespace EdgePump.Benchmarks.Companion;

/// <summary>
/// <c>edgepump serve</c> as a process of its own, so that its processor time and memory are its alone.
/// </summary>
internal sealed class ServedSite : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("edgepump-load-");
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public ServedSite(string siteFile)
    {
        File.WriteAllText(PathOf("site.toml"), siteFile);
        Process = Start(
            "serve",
            "--site",
            PathOf("site.toml"),
            "--data",
            PathOf("data"),
            "--urls",
            "http://127.0.0.1:0",
            "--broker-listen",
            "127.0.0.1:0",
            "--json");
        string document = "";
        while (!document.EndsWith('}'))
        {
            document += Process.StandardOutput.ReadLine()
                ?? throw new CannotCompleteException("The companion did not start.");
        }

        JsonElement started = JsonElement.Parse(document);
        _http.BaseAddress = new Uri(started.GetProperty("urls")[0].GetString()!);
        Broker = BrokerAddress.Parse(started.GetProperty("broker").GetString()!);
    }

    public Process Process { get; }

    public BrokerAddress Broker { get; }

    public long DatabaseBytes => new FileInfo(PathOf("data/edgepump.db")).Length;

    public static Process Start(params string[] arguments) =>
        Process.Start(new ProcessStartInfo(
            "dotnet", [typeof(CliApplication).Assembly.Location, .. arguments])
        { RedirectStandardOutput = true })!;

    public static void Stop(Process process)
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public async Task<double> MetricAsync(string name) => (await _http.GetStringAsync("/metrics")).Split('\n')
        .Where(line => line.StartsWith(name + " ", StringComparison.Ordinal))
        .Select(line => double.Parse(line[name.Length..], CultureInfo.InvariantCulture))
        .Single();

    public async Task<int> StoredSamplesAsync(string station) =>
        JsonElement
            .Parse(await _http.GetStringAsync($"/api/v1/stations/{station}/telemetry?signals=end_m"))
            .GetArrayLength();

    public void Dispose()
    {
        Stop(Process);
        _http.Dispose();
        _folder.Delete(recursive: true);
    }
}
