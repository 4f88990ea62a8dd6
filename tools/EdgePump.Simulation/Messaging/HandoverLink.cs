namespace EdgePump.Simulation.Messaging;

/// <summary>
/// A station's link in a real-time run. It uses the virtual broker during the run-in, which goes far too fast for a
/// real one, and changes to the real broker at 0 s. To the station, the change is a reconnection.
/// </summary>
internal sealed class HandoverLink(Simulator simulator, IStationLink virtualLink, IStationLink realLink) : IStationLink
{
    private bool _isReal;

    // The receiver of the board that is running; null while the power is off.
    private Action<Message>? _receive;

    // Virtual sessions are negated, so that the number always changes at the handover.
    public int Session => _isReal ? realLink.Session : -virtualLink.Session;

    private IStationLink Current => _isReal ? realLink : virtualLink;

    public void Open(Message will, Action<Message> receive)
    {
        _receive = receive;
        _isReal = simulator.NowS >= 0;
        if (_isReal)
        {
            // Real messages arrive on a network thread, and must pass to the simulator's.
            realLink.Open(will, message => simulator.Post(() => receive(message)));
            return;
        }

        virtualLink.Open(will, receive);
        simulator.At(0, () =>
        {
            // The board may have lost power since it opened the link.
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
