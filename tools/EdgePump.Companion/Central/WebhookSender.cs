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
/// Posts each new or revised burst and alarm to the site's webhook. The revision that was last delivered is stored with
/// each report, so nothing is missed across a restart, and no queue grows while the receiver is down. A failed post is
/// retried with exponential back-off, for up to a day.
/// </summary>
internal sealed class WebhookSender : PeriodicService
{
    private const long GiveUpAfterMs = TimeSpan.MillisecondsPerDay;
    private const double MaxWaitS = 300;
    private const int FailuresBeforeAlarm = 6;
    private const int BatchSize = 100;

    private static readonly AlarmKey FailureAlarm = new("webhook");

    // With these the receiver objects to one message, which must not hold up the others.
    private static readonly HttpStatusCode[] PermanentRejections =
    [
        HttpStatusCode.BadRequest, HttpStatusCode.Conflict, HttpStatusCode.RequestEntityTooLarge,
        HttpStatusCode.UnprocessableContent,
    ];

    private readonly Uri _url;
    private readonly byte[]? _secret;
    private readonly AlarmManager _alarms;
    private readonly BurstLog _bursts;
    private readonly Store _store;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly HttpClient _http;
    private volatile bool _hasWork = true;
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
        alarms.Changed += _ => _hasWork = true;
        bursts.Changed += _ => _hasWork = true;
    }

    public override async Task StepAsync(CancellationToken stopping)
    {
        double waitS = Math.Min(Math.Pow(2, _failures - 1), MaxWaitS);
        bool isBackingOff = _failures > 0 && _time.GetElapsedTime(_failedTimestamp).TotalSeconds < waitS;
        if (!_hasWork || isBackingOff)
        {
            return;
        }

        _hasWork = false;
        bool isDone = false;
        try
        {
            await _store.FlushAsync();
            bool areBurstsDone = await SendAsync("burst", _bursts.Table, stopping);
            bool areAlarmsDone = await SendAsync("alarm", _alarms.Table, stopping);
            isDone = areBurstsDone && areAlarmsDone;
            _failures = 0;
            _alarms.Clear(FailureAlarm);
        }
        catch (Exception failure)
            when (failure is HttpRequestException or TaskCanceledException && !stopping.IsCancellationRequested)
        {
            NoteFailure(failure);
        }
        finally
        {
            if (!isDone)
            {
                _hasWork = true;
            }
        }
    }

    public override void Dispose()
    {
        _http.Dispose();
        base.Dispose();
    }

    // Only the host is named: a webhook's path is often its secret.
    private void NoteFailure(Exception failure)
    {
        string problem = $"The webhook at {_url.Host} fails: {failure.Message}";
        _failedTimestamp = _time.GetTimestamp();
        _failures++;
        if (_failures == 1)
        {
            _log.Warn($"{problem} It is tried again, for up to a day.");
        }
        else if (_failures == FailuresBeforeAlarm)
        {
            _alarms.Raise(FailureAlarm, AlarmSeverity.Warning, problem);
        }
    }

    /// <summary>Sends one batch. Returns false when more may be waiting.</summary>
    private async Task<bool> SendAsync<T>(string type, ReportTable<T> table, CancellationToken stopping)
        where T : class, IReport
    {
        List<T> reports = table.Undelivered(_time.NowMs() - GiveUpAfterMs, BatchSize);
        foreach (T report in reports)
        {
            string delivery = $"{_store.Site}/{type}/{report.Id}/{report.Revision}";
            await PostAsync(delivery, Json.Bytes(new { Type = type, Delivery = delivery, Data = report }), stopping);
            await table.MarkDeliveredAsync(report);
        }

        return reports.Count < BatchSize;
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
        if (PermanentRejections.Contains(response.StatusCode))
        {
            _log.Warn(
                $"The webhook at {_url.Host} refused {delivery} with status {(int)response.StatusCode}. "
                    + "It is not sent again.");
            return;
        }

        response.EnsureSuccessStatusCode();
    }
}
