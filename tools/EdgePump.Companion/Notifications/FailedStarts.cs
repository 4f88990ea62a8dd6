using EdgePump.Companion.Notifications.Channels;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Notifications;

/// <summary>A run of failed starts. Each start is another process, so this is kept in a file.</summary>
/// <param name="ToldTMs">When each address last took the message, by its name.</param>
internal sealed record FailingRun(long FirstTMs, long LastTMs, Dictionary<string, long> ToldTMs)
{
    public const int Version = 1;
}

/// <summary>
/// Tells those on call that the companion cannot start because its database is down. The accounts, the fleet and the
/// alarms are all read from the database, so nothing else can run without it.
/// </summary>
internal sealed class FailedStarts(Site site, DataFolder data, TimeProvider time, ILogger log)
{
    // After a power cut, the database may simply take longer to start than the companion.
    private const long PatienceMs = TimeSpan.MillisecondsPerMinute;

    // Longer than a service manager waits between two starts.
    private const long LongestPauseMs = 10 * TimeSpan.MillisecondsPerMinute;

    /// <summary>Notes one more failed start, and sends the messages that are due.</summary>
    public async Task AddAsync(string problem, CancellationToken cancellation)
    {
        if (site.Modules.OfType<NotifyModule>().FirstOrDefault()?.Settings is not { } settings)
        {
            return;
        }

        long nowMs = time.NowMs();
        var file = new ReservedFile<FailingRun>(
            Path.Combine(data.StateFolder, $"{site.Id}-starts"), FailingRun.Version, log);
        FailingRun run = file.Loaded is { } earlier && nowMs - earlier.LastTMs is >= 0 and <= LongestPauseMs
            ? earlier with { LastTMs = nowMs }
            : new FailingRun(nowMs, nowMs, []);

        // Without the file, every start would send the message again.
        if (!file.TrySave(run) || nowMs - run.FirstTMs < PatienceMs)
        {
            return;
        }

        // Nobody can acknowledge, so the whole list is called at once.
        string[] recipients = [.. settings.OnCall.At(nowMs), .. settings.Always];
        Address[] due =
        [
            .. settings.Addresses.Where(address => recipients.Contains(address.Recipient)
                && nowMs - run.ToldTMs.GetValueOrDefault(address.Name) >= settings.RemindAfter.TotalMilliseconds),
        ];
        var writer = new MessageWriter(site, settings);
        TestResult[] results = await Task.WhenAll(due.Select(address =>
            TestMessages.TryAsync(address, writer.CannotStart(problem, address.Channel.MaxLength), cancellation)));
        foreach ((Address address, TestResult result) in due.Zip(results))
        {
            if (result.Problem is null)
            {
                run.ToldTMs[address.Name] = nowMs;
            }
            else
            {
                log.Warn($"{address.Name} was not told that the companion cannot start. {result.Problem}");
            }
        }

        file.TrySave(run);
    }
}
