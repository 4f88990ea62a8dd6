using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Located;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Central;

/// <summary>
/// Posts each burst and alarm whose latest revision the receiver has not taken. That mark is stored with the report
/// itself, so nothing is missed across a restart, and nothing piles up while the receiver is away.
/// </summary>
internal sealed class WebhookSender : PeriodicService
{
    private const long GiveUpAfterMs = 86_400_000;
    private const double LongestWaitS = 300;
    private const int FailuresBeforeAlarm = 6;
    private const int Batch = 100;

    private static readonly AlarmKey Failing = new("webhook");

    private readonly Uri _url;
    private readonly byte[]? _secret;
    private readonly AlarmManager _alarms;
    private readonly BurstLog _bursts;
    private readonly Store _store;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly HttpClient _http;
    private volatile bool _hasNews = true;
    private int _failures;
    private long _failedTimestamp;

    public WebhookSender(
        WebhookSettings settings,
        AlarmManager alarms,
        BurstLog bursts,
        Store store,
        TimeProvider time,
        ILogger<WebhookSender> log)
        : base(TimeSpan.FromMilliseconds(500), time, log)
    {
        _url = settings.Url;
        _alarms = alarms;
        _bursts = bursts;
        _store = store;
        _time = time;
        _log = log;
        _secret = settings.SecretFile is null
            ? null
            : Encoding.UTF8.GetBytes(PrivateFile.ReadSecret(settings.SecretFile));
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !_url.IsLoopback,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        _http = new HttpClient(handler) { Timeout = TimeSpan.FromSeconds(15) };
        alarms.Changed += _ => _hasNews = true;
        bursts.Changed += _ => _hasNews = true;
    }

    public override async Task StepAsync(CancellationToken stopping)
    {
        double waitS = Math.Min(Math.Pow(2, _failures - 1), LongestWaitS);
        if (!_hasNews || (_failures > 0 && _time.GetElapsedTime(_failedTimestamp).TotalSeconds < waitS))
        {
            return;
        }

        _hasNews = false;
        bool isDone = false;
        try
        {
            await _store.FlushAsync();
            isDone =
                await SendAsync("burst", _bursts.Table, stopping) & await SendAsync("alarm", _alarms.Table, stopping);
            _failures = 0;
            _alarms.Clear(Failing);
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException && !stopping.IsCancellationRequested)
        {
            Fail(failure);
        }
        finally
        {
            if (!isDone)
            {
                _hasNews = true;
            }
        }
    }

    public override void Dispose()
    {
        _http.Dispose();
        base.Dispose();
    }

    // Only the host is named: a webhook's path is often its secret.
    private void Fail(Exception failure)
    {
        string problem = $"The webhook at {_url.Host} fails: {failure.Message}";
        _failedTimestamp = _time.GetTimestamp();
        if (++_failures == 1)
        {
            _log.Warn($"{problem} It is tried again, for up to a day.");
        }
        else if (_failures == FailuresBeforeAlarm)
        {
            _alarms.Raise(Failing, AlarmSeverity.Warning, problem);
        }
    }

    /// <summary>False when there may be more.</summary>
    private async Task<bool> SendAsync<T>(string type, ReportTable<T> table, CancellationToken stopping)
        where T : class, IReport
    {
        List<T> reports = table.Undelivered(_time.NowMs() - GiveUpAfterMs, Batch);
        foreach (T report in reports)
        {
            string delivery = $"{_store.Site}/{type}/{report.Id}/{report.Revision}";
            await PostAsync(delivery, Json.Bytes(new { Type = type, Delivery = delivery, Data = report }), stopping);
            await table.MarkDeliveredAsync(report);
        }

        return reports.Count < Batch;
    }

    private async Task PostAsync(string delivery, byte[] body, CancellationToken stopping)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, _url) { Content = new ByteArrayContent(body) };
        request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        if (_secret is not null)
        {
            request.Headers.Add(
                "EdgePump-Signature",
                "sha256=" + Convert.ToHexStringLower(HMACSHA256.HashData(_secret, body)));
        }

        using HttpResponseMessage response = await _http.SendAsync(
            request, HttpCompletionOption.ResponseHeadersRead, stopping);
        if (
            response.StatusCode
            is HttpStatusCode.BadRequest
                or HttpStatusCode.Conflict
                or HttpStatusCode.RequestEntityTooLarge
                or HttpStatusCode.UnprocessableContent)
        {
            // The receiver objects to this one message, which must not hold up the others.
            _log.Warn(
                $"The webhook at {_url.Host} refused {delivery} with status {(int)response.StatusCode}. "
                    + $"It is not sent again.");
            return;
        }

        response.EnsureSuccessStatusCode();
    }
}
