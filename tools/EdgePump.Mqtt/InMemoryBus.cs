using System.Runtime.ExceptionServices;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// A message bus on an <see cref="InMemoryBroker"/> of its own, for tests and for runs in virtual time.
/// <see cref="Publish"/> calls the subscribers before it returns.
/// </summary>
public sealed class InMemoryBus : IMessageBus
{
    private readonly InMemoryBroker _broker = new();

    // The bus is connected from the start and never reconnects, so the event is never raised.
    event Action? IMessageBus.Connected
    {
        add { }
        remove { }
    }

    /// <summary>Always true.</summary>
    public bool IsConnected => true;

    /// <summary>
    /// Calls every matching handler, and then throws the first failure among them, if any: a simulation must not pass
    /// over a fault in a service.
    /// </summary>
    public void Publish(BusMessage message)
    {
        ExceptionDispatchInfo? firstFailure = null;
        _broker.Publish(message, (subscriber, live) =>
        {
            try
            {
                subscriber.Deliver(live);
            }
            catch (OperationCanceledException)
            {
                // A service that is being stopped has not failed.
            }
            catch (Exception failure)
            {
                firstFailure ??= ExceptionDispatchInfo.Capture(failure);
            }
        });
        firstFailure?.Throw();
    }

    /// <inheritdoc/>
    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        InMemorySession session = _broker.Connect("", message => Handle(message, handler));
        _broker.Subscribe(session, filter);
        return new Subscription(_broker, session);
    }

    private static void Handle(BusMessage message, Func<BusMessage, Task> handler)
    {
        // A retained message is delivered from Subscribe, where there is no publisher to tell of a failure.
        Task handling = handler(message);
        if (handling.IsFaulted && !message.Retained)
        {
            handling.GetAwaiter().GetResult();
        }
    }

    private sealed class Subscription(InMemoryBroker broker, InMemorySession session) : IDisposable
    {
        public void Dispose() => broker.Disconnect(session, sendsWill: false);
    }
}
