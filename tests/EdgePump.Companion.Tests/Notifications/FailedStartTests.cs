using EdgePump.Common;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Notifications;

public class FailedStartTests
{
    [Fact]
    public async Task Starts_that_fail_for_a_minute_for_want_of_PostgreSQL_call_everyone_on_call_once_an_hour()
    {
        using var folder = new TempFolder();
        await using HttpReceiver receiver = await HttpReceiver.StartAsync();
        var time = new FakeTimeProvider(District.Start);
        string toml = $$"""
            site.id = 'demo'
            store.postgres = 'Host=127.0.0.1;Port={{Loopback.FreePort()}};Username=edgepump;Database=down'
            [notify]
            channels = [{ name = 'post', url = '{{receiver.Url}}/{to}', text = '{text}' }]
            on_call = [{ call = ['first', 'second'] }]
            recipients = [
              { name = 'first', via.post = 'first' },
              { name = 'second', via.post = 'second' },
              { name = 'off', via.post = 'off' },
            ]
            """;
        var options = new CompanionOptions(SiteFile.Read(folder.Write("site.toml", toml)), folder.PathOf("data"))
        {
            Urls = ["http://127.0.0.1:0"],
            Bus = new InMemoryBus(),
            Time = time,
        };
        async Task<(int First, int Second)> StartAfterAsync(int seconds)
        {
            time.Advance(TimeSpan.FromSeconds(seconds));
            await Assert.ThrowsAsync<CannotCompleteException>(() => CompanionHost.StartAsync(options));
            return (receiver.TextsTo("/first").Length, receiver.TextsTo("/second").Length);
        }

        // A database that is slow after each of two power cuts calls nobody.
        Assert.Equal((0, 0), await StartAfterAsync(0));
        Assert.Equal((0, 0), await StartAfterAsync(86_400));
        Assert.Equal((0, 0), await StartAfterAsync(55));

        receiver.Answer = target => target == "/second" ? 500 : 200;
        Assert.Equal((1, 0), await StartAfterAsync(5));
        receiver.Answer = _ => 200;
        for (int start = 0; start < 6; start++)
        {
            Assert.Equal((1, 1), await StartAfterAsync(590));
        }

        Assert.Equal((2, 1), await StartAfterAsync(60));
        Assert.Contains("cannot start, so no alarm reaches you. PostgreSQL", receiver.TextsTo("/first")[0]);
        Assert.Empty(receiver.TextsTo("/off"));
    }
}
