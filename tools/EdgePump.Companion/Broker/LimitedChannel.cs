using System.Buffers;
using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;
using MQTTnet.Exceptions;

namespace EdgePump.Companion.Broker;

/// <summary>
/// A client's byte stream, with limits that MQTTnet lacks: it would allocate up to 256 MB on a packet's word, even
/// before the login. A client that sends too fast is slowed down, so that it loses nothing.
/// </summary>
internal sealed class LimitedChannel(Socket socket, Stream stream, int packetsPerS, Action oversized) : IMqttChannel
{
    private readonly byte[] _buffer = new byte[2048];
    private int _start;
    private int _end;
    private int _headerBytesSeen;
    private int _bodyBytesLeft;
    private bool _inBody;
    private double _allowance = packetsPerS * BrokerOptions.BurstS;
    private long _allowanceTimestamp = Stopwatch.GetTimestamp();

    public X509Certificate2? ClientCertificate => null;

    public EndPoint? RemoteEndPoint { get; } = socket.RemoteEndPoint;

    public EndPoint? LocalEndPoint { get; } = socket.LocalEndPoint;

    public bool IsSecureConnection => stream is SslStream;

    public Task ConnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task DisconnectAsync(CancellationToken cancellationToken) => stream.DisposeAsync().AsTask();

    public async Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        if (_start == _end)
        {
            if (_allowance < 0)
            {
                await Task.Delay(TimeSpan.FromSeconds(-_allowance / packetsPerS), cancellationToken);
            }

            _end = await stream.ReadAsync(_buffer, cancellationToken);
            _start = 0;
            _allowance += Stopwatch.GetElapsedTime(_allowanceTimestamp).TotalSeconds * packetsPerS;
            _allowance = Math.Min(_allowance, packetsPerS * BrokerOptions.BurstS);
            _allowanceTimestamp = Stopwatch.GetTimestamp();
        }

        int length = Math.Min(count, _end - _start);
        Follow(_buffer.AsSpan(_start, length));
        _buffer.AsSpan(_start, length).CopyTo(buffer.AsSpan(offset));
        _start += length;
        return length;
    }

    public async Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken)
    {
        foreach (ReadOnlyMemory<byte> segment in buffer)
        {
            await stream.WriteAsync(segment, cancellationToken);
        }
    }

    public void Dispose() => stream.Dispose();

    // A packet is one byte of type, its length in groups of seven bits (lowest first), and its body.
    private void Follow(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int used = _inBody ? Math.Min(_bodyBytesLeft, bytes.Length) : 1;
            if (_inBody)
            {
                _bodyBytesLeft -= used;
            }
            else if (_headerBytesSeen++ > 0)
            {
                AddLengthByte(bytes[0]);
            }

            if (_inBody && _bodyBytesLeft == 0)
            {
                _inBody = false;
                _headerBytesSeen = 0;
                _allowance--;
            }

            bytes = bytes[used..];
        }
    }

    private void AddLengthByte(byte group)
    {
        _bodyBytesLeft += (group & 0x7F) << (7 * (_headerBytesSeen - 2));
        _inBody = group < 0x80;
        if (_bodyBytesLeft > BrokerOptions.LargestPacketBytes || (!_inBody && _headerBytesSeen == 5))
        {
            oversized();
            throw new MqttProtocolViolationException("The packet is too large.");
        }
    }
}
