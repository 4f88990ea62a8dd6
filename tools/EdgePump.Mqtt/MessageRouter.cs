using System.Collections.Immutable;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// The handlers that one process has subscribed, each with its topic filter. It passes a message that has arrived to
/// those that match. It is thread-safe.
/// </summary>
/// <param name="filterUnused">Called with a filter when its last handler has been removed.</param>
public sealed class MessageRouter(Action<string>? filterUnused = null)
{
    private ImmutableArray<Subscription> _subscriptions = [];

    /// <summary>The filters that have a handler, each once.</summary>
    public IReadOnlyList<string> Filters => [.. _subscriptions.Select(subscription => subscription.Filter).Distinct()];

    /// <summary>Adds a handler, which stays until the result is disposed of.</summary>
    public IDisposable Add(string filter, Func<BusMessage, Task> handler)
    {
        var subscription = new Subscription(this, filter, handler);
        ImmutableInterlocked.Update(ref _subscriptions, all => all.Add(subscription));
        return subscription;
    }

    /// <summary>
    /// Starts every matching handler, and returns a task that ends when all have. One that fails does not keep the
    /// others from running.
    /// </summary>
    public Task DeliverAsync(BusMessage message)
    {
        Task all = Task.CompletedTask;
        foreach (Subscription subscription in _subscriptions)
        {
            if (!TopicFilter.Matches(subscription.Filter, message.Topic))
            {
                continue;
            }

            // Most handlers finish at once, and then no task needs to be allocated.
            Task handling = subscription.RunAsync(message);
            if (!handling.IsCompletedSuccessfully)
            {
                all = all.IsCompletedSuccessfully ? handling : Task.WhenAll(all, handling);
            }
        }

        return all;
    }

    private void Remove(Subscription subscription)
    {
        bool wasPresent = ImmutableInterlocked.Update(ref _subscriptions, all => all.Remove(subscription));
        if (wasPresent && !Filters.Contains(subscription.Filter))
        {
            filterUnused?.Invoke(subscription.Filter);
        }
    }

    private sealed class Subscription(MessageRouter router, string filter, Func<BusMessage, Task> handler) : IDisposable
    {
        public string Filter => filter;

        // Being async, this turns an exception from the handler into a failed task.
        public async Task RunAsync(BusMessage message) => await handler(message);

        public void Dispose() => router.Remove(this);
    }
}
