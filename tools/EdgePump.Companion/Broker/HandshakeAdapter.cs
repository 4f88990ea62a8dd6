using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace EdgePump.Companion.Broker;

/// <summary>
/// Passes one client's packets to and from MQTTnet, and adds two things to the handshake. It gives an id to a client
/// that brings none, such as mosquitto_pub: MQTT 3.1.1 allows that with a clean session, but MQTTnet refuses it. And
/// it lets the broker act just before the CONNACK is sent.
/// </summary>
internal sealed class HandshakeAdapter(IMqttChannelAdapter inner) : IMqttChannelAdapter
{
    private bool _hasReceivedFirstPacket;

    /// <summary>The CONNACK waits for this.</summary>
    public Func<Task> BeforeConnAck { get; set; } = () => Task.CompletedTask;

    public long BytesReceived => inner.BytesReceived;

    public long BytesSent => inner.BytesSent;

    public X509Certificate2 ClientCertificate => inner.ClientCertificate;

    public EndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public EndPoint LocalEndPoint => inner.LocalEndPoint;

    public bool IsSecureConnection => inner.IsSecureConnection;

    public MqttPacketFormatterAdapter PacketFormatterAdapter => inner.PacketFormatterAdapter;

    public Task ConnectAsync(CancellationToken cancellationToken) => inner.ConnectAsync(cancellationToken);

    public Task DisconnectAsync(CancellationToken cancellationToken) => inner.DisconnectAsync(cancellationToken);

    public Task<MqttPacket> ReceivePacketAsync(CancellationToken cancellationToken) =>
        _hasReceivedFirstPacket ? inner.ReceivePacketAsync(cancellationToken) : ReceiveFirstAsync(cancellationToken);

    public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken) =>
        packet is MqttConnAckPacket
            ? SendConnAckAsync(packet, cancellationToken)
            : inner.SendPacketAsync(packet, cancellationToken);

    public void ResetStatistics() => inner.ResetStatistics();

    public void Dispose() => inner.Dispose();

    private async Task<MqttPacket> ReceiveFirstAsync(CancellationToken cancellation)
    {
        _hasReceivedFirstPacket = true;
        MqttPacket packet = await inner.ReceivePacketAsync(cancellation);

        // In MQTT 5 the broker assigns the id in its CONNACK instead.
        if (packet is MqttConnectPacket { ClientId: null or "", CleanSession: true } connect
            && PacketFormatterAdapter.ProtocolVersion != MqttProtocolVersion.V500)
        {
            connect.ClientId = Guid.NewGuid().ToString("N");
        }

        return packet;
    }

    private async Task SendConnAckAsync(MqttPacket connAck, CancellationToken cancellation)
    {
        await BeforeConnAck();
        await inner.SendPacketAsync(connAck, cancellation);
    }
}
