using System.Collections.Immutable;

namespace EdgePump.Companion.Messaging;

/// <summary>The subscriptions inside this process.</summary>
public sealed class MessageRouter(Action<string>? unused = null)
{
    private ImmutableArray<Subscription> _subscriptions = [];

    public IReadOnlyList<string> Filters => [.. _subscriptions.Select(subscription => subscription.Filter).Distinct()];

    public IDisposable Add(string filter, Func<BusMessage, Task> handler)
    {
        var subscription = new Subscription(this, filter, handler);
        ImmutableInterlocked.Update(ref _subscriptions, all => all.Add(subscription));
        return subscription;
    }

    /// <summary>
    /// Calls every matching handler before it returns. One that fails does not keep the others from running.
    /// </summary>
    public Task DeliverAsync(BusMessage message)
    {
        Task all = Task.CompletedTask;
        foreach (Subscription subscription in _subscriptions)
        {
            if (TopicFilter.Matches(subscription.Filter, message.Topic)
                && subscription.RunAsync(message) is { IsCompletedSuccessfully: false } one)
            {
                all = all.IsCompletedSuccessfully ? one : Task.WhenAll(all, one);
            }
        }

        return all;
    }

    private void Remove(Subscription subscription)
    {
        if (
            ImmutableInterlocked.Update(ref _subscriptions, all => all.Remove(subscription))
            && !Filters.Contains(subscription.Filter))
        {
            unused?.Invoke(subscription.Filter);
        }
    }

    private sealed class Subscription(MessageRouter router, string filter, Func<BusMessage, Task> handler) : IDisposable
    {
        public string Filter => filter;

        public async Task RunAsync(BusMessage message) => await handler(message);

        public void Dispose() => router.Remove(this);
    }
}
