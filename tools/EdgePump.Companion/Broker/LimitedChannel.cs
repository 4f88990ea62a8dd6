using System.Buffers;
using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;
using MQTTnet.Exceptions;

namespace EdgePump.Companion.Broker;

/// <summary>A client's byte stream, with two limits that MQTTnet lacks.</summary>
/// <remarks>
/// Size: MQTTnet allocates as much as a packet's header announces, up to 256 MB, even before the login. Here such a
/// header ends the connection.
/// Rate: a token bucket gains <paramref name="packetsPerS"/> tokens a second, and each packet takes one. While the
/// bucket is in debt the socket is not read, so TCP slows the client down and nothing is lost.
/// </remarks>
internal sealed class LimitedChannel(Socket socket, Stream stream, int packetsPerS, Action reportOversizedPacket)
    : IMqttChannel
{
    // The bucket holds the tokens of this many seconds.
    private const int BucketSizeS = 4;
    private const int BufferBytes = 2048;

    private readonly PacketCounter _packets = new();
    private readonly byte[] _buffer = new byte[BufferBytes];

    // The part of the buffer that MQTTnet has yet to take.
    private ReadOnlyMemory<byte> _unread;
    private double _tokens = packetsPerS * BucketSizeS;
    private long _refillTimestamp = Stopwatch.GetTimestamp();

    public X509Certificate2? ClientCertificate => null;

    public EndPoint? RemoteEndPoint { get; } = socket.RemoteEndPoint;

    public EndPoint? LocalEndPoint { get; } = socket.LocalEndPoint;

    public bool IsSecureConnection => stream is SslStream;

    public Task ConnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task DisconnectAsync(CancellationToken cancellationToken) => stream.DisposeAsync().AsTask();

    public async Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        if (_unread.IsEmpty)
        {
            if (_tokens < 0)
            {
                await Task.Delay(TimeSpan.FromSeconds(-_tokens / packetsPerS), cancellationToken);
            }

            int received = await stream.ReadAsync(_buffer, cancellationToken);
            _unread = _buffer.AsMemory(0, received);
            RefillBucket();
        }

        ReadOnlyMemory<byte> taken = _unread[..Math.Min(count, _unread.Length)];
        _tokens -= _packets.Count(taken.Span);
        if (_packets.HasSeenOversizedPacket)
        {
            reportOversizedPacket();
            throw new MqttProtocolViolationException("The packet is too large.");
        }

        taken.CopyTo(buffer.AsMemory(offset));
        _unread = _unread[taken.Length..];
        return taken.Length;
    }

    public async Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken)
    {
        foreach (ReadOnlyMemory<byte> segment in buffer)
        {
            await stream.WriteAsync(segment, cancellationToken);
        }
    }

    public void Dispose() => stream.Dispose();

    private void RefillBucket()
    {
        _tokens += Stopwatch.GetElapsedTime(_refillTimestamp).TotalSeconds * packetsPerS;
        _tokens = Math.Min(_tokens, packetsPerS * BucketSizeS);
        _refillTimestamp = Stopwatch.GetTimestamp();
    }
}
