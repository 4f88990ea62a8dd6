using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Messaging;

/// <summary>A simulated station's link to a broker, which is opened at power-on and dropped at power-off.</summary>
public interface IStationLink : IMessageLink
{
    /// <summary>Connects, and reconnects after every failure, until <see cref="Drop"/>.</summary>
    /// <param name="will">What the broker publishes when it loses the station.</param>
    /// <param name="receive">Called with each message that reaches the station.</param>
    void Open(Message will, Action<Message> receive);

    /// <summary>Abandons the connection without telling the broker, as a power cut does.</summary>
    void Drop();
}
