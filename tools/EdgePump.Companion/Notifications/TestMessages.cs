using EdgePump.Companion.Notifications.Channels;
using EdgePump.Companion.Sites;

namespace EdgePump.Companion.Notifications;

/// <summary>What became of the test message to one recipient on one channel.</summary>
/// <param name="Problem">Null when the server took the message.</param>
public sealed record TestResult(string Recipient, string Channel, string? Problem);

/// <summary>Sends a test message through a site's channels. It needs no running companion.</summary>
public static class TestMessages
{
    /// <summary>Tries each address once, all at the same time.</summary>
    /// <param name="site">The site, as <see cref="SiteFile.Read(string)"/> reads it.</param>
    /// <param name="by">Who asks for it, as the message will say.</param>
    /// <param name="recipient">Null for every recipient.</param>
    /// <param name="channel">Null for every channel.</param>
    /// <param name="cancellation">Ends the waiting for the servers.</param>
    /// <exception cref="InputException">The site has no such recipient or channel.</exception>
    public static async Task<IReadOnlyList<TestResult>> SendAsync(
        Site site, string by, string? recipient, string? channel, CancellationToken cancellation)
    {
        NotifySettings settings = site.Modules.OfType<NotifyModule>().FirstOrDefault()?.Settings
            ?? throw new InputException("The site file has no [[notify.recipients]], so there is nobody to tell.");
        List<Address> addresses =
        [
            .. settings.Addresses
                .Where(address => recipient is null || address.Recipient == recipient)
                .Where(address => channel is null || address.Channel.Name == channel),
        ];
        if (addresses.Count == 0)
        {
            IEnumerable<string> known = settings.Addresses.Select(each => $"{each.Recipient} by {each.Channel.Name}");
            throw new InputException($"There is no such recipient or channel. There are: {string.Join(", ", known)}.");
        }

        Message message = new MessageWriter(site, settings).Test(by);
        return await Task.WhenAll(addresses.Select(address => TryAsync(address, message, cancellation)));
    }

    /// <summary>An unforeseen failure is named only by its type, since its message might hold a secret.</summary>
    internal static string Explain(Exception failure) => failure is CannotCompleteException or InputException
        ? failure.Message
        : $"The message could not be sent ({failure.GetType().Name}).";

    private static async Task<TestResult> TryAsync(Address address, Message message, CancellationToken cancellation)
    {
        try
        {
            await address.Channel.SendAsync(address.To, message, cancellation);
            return new TestResult(address.Recipient, address.Channel.Name, Problem: null);
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            return new TestResult(address.Recipient, address.Channel.Name, Explain(failure));
        }
    }
}
