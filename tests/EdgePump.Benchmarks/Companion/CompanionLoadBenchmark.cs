using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Messaging;

namespace EdgePump.Benchmarks.Companion;

/// <summary>
/// A fleet on the companion's own broker and SQLite. The first stations are the sensors of a district with bursts.
/// </summary>
internal sealed class CompanionLoadBenchmark : IBenchmark
{
    private const double WaveSpeedMs = 1000;

    private static readonly TimeSpan LongestConnecting = TimeSpan.FromMinutes(4);
    private static readonly SitePoint[] Sensors =
        [new(2500, 4000), new(2500, 0), new(0, 3000), new(5000, 3000), new(5000, 1000), new(0, 1000)];
    private static readonly SitePoint[] Bursts = [new(1200, 1700), new(3900, 2800), new(2300, 700)];

    public string Name => "companion-load";

    public string Description =>
        "Processor, memory and burst delay of 'serve' under a fleet. Arguments: [STATIONS] [SECONDS].";

    public async Task RunAsync(string[] args)
    {
        int count = Math.Max(
            Sensors.Length,
            int.Parse(args.ElementAtOrDefault(0) ?? "1000", CultureInfo.InvariantCulture));
        var length = TimeSpan.FromSeconds(int.Parse(args.ElementAtOrDefault(1) ?? "75", CultureInfo.InvariantCulture));
        using var site = new ServedSite(SiteFile());
        StationVoice voice = await StationVoice.RecordAsync(site);
        ConcurrentQueue<double> roundTripsMs = [];
        List<LoadStation> fleet = [.. Enumerable.Range(0, count).Select(
            index => new LoadStation($"s{index}", $"s{(index + 1) % count}", voice, roundTripsMs))];

        fleet = await ConnectAsync(site, fleet);

        using var stop = new CancellationTokenSource(length);
        TimeSpan usedBefore = site.Process.TotalProcessorTime;
        var clock = Stopwatch.StartNew();
        Task traffic = Task.WhenAll(fleet.Select((station, index) => station.RunAsync(new Random(index), stop.Token)));
        List<string> bursts = await BurstAsync(site.Broker, fleet, length / (Bursts.Length + 1));
        await traffic;

        site.Process.Refresh();
        double seconds = clock.Elapsed.TotalSeconds;
        Console.WriteLine(
            $"Processor        {(site.Process.TotalProcessorTime - usedBefore).TotalSeconds / seconds:0.00} cores "
                + $"over {seconds:0} s");
        await ReportAsync(site, fleet, length, [.. roundTripsMs.Order()]);
        bursts.ForEach(Console.WriteLine);
        fleet.ForEach(station => station.Dispose());
    }

    /// <summary>Gives the stations that got their turn in time.</summary>
    private static async Task<List<LoadStation>> ConnectAsync(ServedSite site, List<LoadStation> fleet)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan usedBefore = site.Process.TotalProcessorTime;
        List<LoadStation> connected = [];
        foreach (LoadStation[] some in fleet.Chunk(50).TakeWhile(_ => clock.Elapsed < LongestConnecting))
        {
            await Task.WhenAll(some.Select(station => station.ConnectAsync(site.Broker)));
            connected.AddRange(some);
        }

        site.Process.Refresh();
        Console.WriteLine($"Connected        {connected.Count} of {fleet.Count} in {clock.Elapsed.TotalSeconds:0} s, "
            + $"for {(site.Process.TotalProcessorTime - usedBefore).TotalSeconds:0} s of processor");
        return connected;
    }

    private static string SiteFile() =>
        "[site]\nid = 'load'\n[bursts]\nwave_speed_m_s = [900, 1100]\nbounds = [0, 0, 5000, 4000]\n"
        + string.Concat(
            Sensors.Select(
                (place, index) => $"[[stations]]\nid = 's{index}'\nend = {{ x_m = {place.XM}, y_m = {place.YM} }}\n"));

    private static async Task ReportAsync(
        ServedSite site,
        List<LoadStation> fleet,
        TimeSpan length,
        List<double> roundTripsMs)
    {
        int sent = fleet.Sum(station => station.TelemetrySent);
        double received = await site.MetricAsync("edgepump_telemetry_total");
        int stored = await site.StoredSamplesAsync(fleet[^1].Id);
        site.Process.Refresh();
        Console.WriteLine($"Peak memory      {site.Process.PeakWorkingSet64 / 1e6:0} MB");
        Console.WriteLine(
            $"Telemetry        {received} received of {sent} sent, "
                + $"{fleet.Count * length.TotalSeconds / LoadStation.PeriodS:0} due");
        Console.WriteLine(
            $"Stored           {stored} of the last station's {fleet[^1].TelemetrySent}; the database has "
                + $"{site.DatabaseBytes / 1e6:0} MB");
        Console.WriteLine($"Clock exchange   {roundTripsMs[roundTripsMs.Count / 2]:0.0} ms median, "
            + $"{roundTripsMs[roundTripsMs.Count * 99 / 100]:0} ms at 99 %");
    }

    // The last burst is missed by the sensor farthest from it, so the companion cannot know that nothing more will
    // come.
    private static async Task<List<string>> BurstAsync(BrokerAddress broker, List<LoadStation> fleet, TimeSpan spacing)
    {
        await using MqttBus scada = await MqttBus.ConnectAsync(broker);
        ConcurrentQueue<(long Timestamp, JsonElement Burst)> reports = [];
        scada.Listen(
            "edgepump/v1/load/@companion/burst/+",
            message => reports.Enqueue((Stopwatch.GetTimestamp(), JsonElement.Parse(message.Payload.Span))));
        List<(SitePoint Place, int Sensors, long FirstTMs, long LastTimestamp)> sent = [];
        Task pause = Task.Delay(spacing / 2);
        foreach (SitePoint place in Bursts)
        {
            await pause;
            pause = Task.Delay(spacing);
            int sensors = place == Bursts[^1] ? Sensors.Length - 1 : Sensors.Length;
            (long firstTMs, long lastTimestamp) = await SendDropsAsync(place, fleet, sensors);
            sent.Add((place, sensors, firstTMs, lastTimestamp));
        }

        await pause;
        return sent.ConvertAll(burst =>
            reports.FirstOrDefault(report =>
                report.Burst.GetProperty("t_ms").GetInt64() == burst.FirstTMs
                && report.Burst.GetProperty("arrivals").GetArrayLength() == burst.Sensors)
                is { Timestamp: > 0 } found
                ? $"Burst, {burst.Sensors} sensors  published "
                    + $"{Stopwatch.GetElapsedTime(burst.LastTimestamp, found.Timestamp).TotalSeconds:0.00} s "
                    + $"after its last arrival, {MissM(found.Burst, burst.Place):0} m off"
                : $"Burst, {burst.Sensors} sensors  NOT published");
    }

    private static async Task<(long FirstTMs, long LastTimestamp)> SendDropsAsync(
        SitePoint place, List<LoadStation> fleet, int sensors)
    {
        long startTMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        List<(LoadStation Station, long TMs)> drops =
        [
            .. fleet
                .Zip(Sensors, (station, at) =>
                    (station, TMs: startTMs + (long)(1000 * at.DistanceM(place) / WaveSpeedMs)))
                .OrderBy(drop => drop.TMs)
                .Take(sensors),
        ];
        long[] timestamps = await Task.WhenAll(drops.Select(async drop =>
        {
            await Task.Delay(TimeSpan.FromMilliseconds(drop.TMs - startTMs));
            long timestamp = Stopwatch.GetTimestamp();
            await drop.Station.SendEventAsync(
                drop.TMs, "\"kind\":\"pressure_drop\",\"sensor\":\"end\",\"drop_m\":5,\"onset_uncertainty_ms\":10");
            return timestamp;
        }));
        return (drops[0].TMs, timestamps.Max());
    }

    private static double MissM(JsonElement burst, SitePoint place) =>
        burst.GetProperty("location") is { ValueKind: JsonValueKind.Object } location
        ? place.DistanceM(new SitePoint(
            location.GetProperty("best").GetProperty("x_m").GetDouble(),
            location.GetProperty("best").GetProperty("y_m").GetDouble()))
        : double.NaN;
}
