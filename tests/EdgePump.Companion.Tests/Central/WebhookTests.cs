using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Alarms;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Central;

public sealed class WebhookTests : IAsyncLifetime, IDisposable
{
    private readonly FakeTimeProvider _time = new(District.Start);
    private readonly ConcurrentQueue<Post> _posts = new();
    private readonly TempFolder _folder = new();
    private Func<string, int> _answer = _ => 200;
    private WebApplication _receiver;
    private TestCompanion _companion;

    public async Task InitializeAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        _receiver = builder.Build();
        _receiver.Run(async context =>
        {
            string body = await new StreamReader(context.Request.Body).ReadToEndAsync();
            context.Response.StatusCode = _answer(body);
            _posts.Enqueue(
                new Post(
                    body, context.Request.Headers["EdgePump-Signature"], context.Response.StatusCode, _time.NowMs()));
        });
        await _receiver.StartAsync();
        _companion = await TestCompanion.StartAsync(
            $"[webhook]\nurl = '{_receiver.Urls.Single()}/token123'\nsecret_file = "
                + $"'{_folder.Write("secret", "shared secret\r\n")}'",
            _time);
    }

    public async Task DisposeAsync()
    {
        await _companion.DisposeAsync();
        await _receiver.DisposeAsync();
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task An_alarm_is_tried_ever_more_slowly_across_a_restart_until_the_receiver_takes_it()
    {
        _answer = _ => 503;
        Raise("first");
        await AdvanceUntilAsync(() => _posts.Count >= 4);
        await _companion.RestartAsync();
        _answer = _ => 204;
        await AdvanceUntilAsync(() => _posts.Any(post => post.Status == 204));
        Raise("second");
        await AdvanceUntilAsync(() => _posts.Count(post => post.Status == 204) == 2);

        Post[] posts = [.. _posts];
        Assert.InRange(posts[3].TMs - posts[2].TMs, 4000, long.MaxValue);
        Assert.Equal(
            ["demo/alarm/1/1", "demo/alarm/2/1"],
            posts.Where(post => post.Status == 204).Select(post => post.Json.TextAt("delivery")));
        Assert.Equal("first", posts[0].Json.GetProperty("data").TextAt("message"));
        Assert.Equal(
            "sha256="
                + Convert.ToHexStringLower(
                    HMACSHA256.HashData("shared secret"u8, Encoding.UTF8.GetBytes(posts[0].Body))),
            posts[0].Signature);
        Assert.DoesNotContain(_companion.Log, line => line.Contains("token123"));
    }

    [Fact]
    public async Task A_message_that_the_receiver_rejects_does_not_hold_up_the_next()
    {
        _answer = body => body.Contains("odd") ? 422 : 200;
        Raise("odd");
        Raise("plain");

        await AdvanceUntilAsync(() => _posts.Any(post => post.Status == 200));

        Assert.Equal([422, 200], _posts.Select(post => post.Status));
    }

    private void Raise(string message) =>
        _companion.Get<AlarmManager>().Raise(new AlarmKey("test", Subject: message), AlarmSeverity.Warning, message);

    private Task AdvanceUntilAsync(Func<bool> condition) => Wait.UntilAsync(
        () =>
        {
            _time.Advance(TimeSpan.FromMilliseconds(500));
            return condition();
        },
        "the webhook",
        60);

    private sealed record Post(string Body, string Signature, int Status, long TMs)
    {
        public JsonElement Json => JsonElement.Parse(Body);
    }
}
