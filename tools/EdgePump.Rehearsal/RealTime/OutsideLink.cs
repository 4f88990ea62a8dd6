using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Rehearsal.RealTime;

/// <summary>
/// A station's link to an outside broker, which a scenario can cut. The station's events and answers are copied to the
/// virtual broker, where the <see cref="SimulatedScada"/> logs them for the report.
/// </summary>
internal sealed class OutsideLink(MqttLink link, string topicPrefix, Action<Message> copy) : IStationLink, IDisposable
{
    private readonly string[] _copiedTopics =
        [topicPrefix + Topics.Event, topicPrefix + Topics.ConfigResult, topicPrefix + Topics.CommandResult];

    // What the running board opened the link with; null while its power is off.
    private (Message Will, Action<Message> Receive)? _board;
    private bool _isCut;

    public int Session => link.Session;

    /// <summary>Drops the connection, or makes a new one, if the path has been cut or mended.</summary>
    public void Follow(bool isPathUp)
    {
        if (_isCut == isPathUp)
        {
            _isCut = !isPathUp;
            link.Drop();
            Connect();
        }
    }

    public void Open(Message will, Action<Message> receive)
    {
        _board = (will, receive);
        Connect();
    }

    public void Drop()
    {
        _board = null;
        link.Drop();
    }

    public void Dispose() => link.Dispose();

    public bool Publish(string topic, byte[] payload, int qos, bool retain)
    {
        bool isQueued = link.Publish(topic, payload, qos, retain);
        if (isQueued && _copiedTopics.Contains(topic))
        {
            copy(new Message(topic, payload, qos));
        }

        return isQueued;
    }

    public void Subscribe(string topicFilter) => link.Subscribe(topicFilter);

    public void Unsubscribe(string topicFilter) => link.Unsubscribe(topicFilter);

    private void Connect()
    {
        if (!_isCut && _board is var (will, receive))
        {
            link.Open(will, receive);
        }
    }
}
