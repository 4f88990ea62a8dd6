namespace EdgePump.Simulation.Messaging;

/// <summary>
/// The link of a real-time run: the virtual one during the run-in, which goes far faster than any broker, and the real
/// one from 0 s. To the station the change is a reconnection.
/// </summary>
internal sealed class HandoverLink(Simulator simulator, IStationLink virtualLink, IStationLink realLink) : IStationLink
{
    private bool _isReal;
    private Action<Message>? _receive;

    // Negated, so that a real session never has a virtual one's number.
    public int Session => _isReal ? realLink.Session : -virtualLink.Session;

    private IStationLink Current => _isReal ? realLink : virtualLink;

    public void Open(Message will, Action<Message> receive)
    {
        _receive = receive;
        _isReal = simulator.NowS >= 0;
        if (_isReal)
        {
            realLink.Open(will, message => simulator.Post(() => receive(message)));
            return;
        }

        virtualLink.Open(will, receive);
        simulator.At(0, () =>
        {
            if (_receive == receive)
            {
                virtualLink.Drop();
                Open(will, receive);
            }
        });
    }

    public void Drop()
    {
        _receive = null;
        Current.Drop();
    }

    public bool Publish(string topic, byte[] payload, int qos, bool retain) =>
        Current.Publish(topic, payload, qos, retain);

    public void Subscribe(string topicFilter) => Current.Subscribe(topicFilter);

    public void Unsubscribe(string topicFilter) => Current.Unsubscribe(topicFilter);
}
