using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

/// <summary>
/// Accepts connections on one address, with or without TLS, and hands each to MQTTnet behind a
/// <see cref="LimitedChannel"/>.
/// </summary>
/// <param name="broker">The address, the certificate and the limit on a client's rate.</param>
/// <param name="reportRefusal">Takes the kind of a refusal and a sentence about it.</param>
internal sealed class BrokerListener(BrokerOptions broker, Action<string, string> reportRefusal) : IMqttServerAdapter
{
    // The buffer in which MQTTnet writes a packet grows as needed, and shrinks back to the second size.
    private const int InitialWriteBufferBytes = 256;
    private const int KeptWriteBufferBytes = 4096;

    // A failure such as "too many open files" would otherwise be retried in a busy loop.
    private static readonly TimeSpan PauseAfterFailedAccept = TimeSpan.FromMilliseconds(100);

    private readonly TcpListener _listener = new(broker.Listen);
    private readonly CancellationTokenSource _stopping = new();
    private readonly SslStreamCertificateContext? _certificate =
        broker.Certificate is null ? null : SslStreamCertificateContext.Create(broker.Certificate, null, offline: true);
    private int _connections;

    /// <summary>Set by MQTTnet. It serves one client until the connection ends.</summary>
    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    public int Connections => _connections;

    public IPEndPoint EndPoint => (IPEndPoint)_listener.LocalEndpoint;

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        try
        {
            _listener.Start();
        }
        catch (SocketException failure)
        {
            throw new CannotCompleteException(
                $"The broker cannot listen on {broker.Listen}: {failure.Message}. "
                + "If a broker runs there already, use it with --broker.",
                failure);
        }

        _ = Task.Run(() => AcceptAllAsync(logger));
        return Task.CompletedTask;
    }

    public async Task StopAsync()
    {
        await _stopping.CancelAsync();
        _listener.Stop();
    }

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAllAsync(IMqttNetLogger logger)
    {
        while (!_stopping.IsCancellationRequested)
        {
            try
            {
                Socket socket = await _listener.AcceptSocketAsync(_stopping.Token);
                _ = Task.Run(() => ServeAsync(socket, logger));
            }
            catch (SocketException failure) when (!_stopping.IsCancellationRequested)
            {
                reportRefusal("connection", $"A connection could not be accepted: {failure.Message}.");
                await Task.Delay(PauseAfterFailedAccept);
            }
        }
    }

    private async Task ServeAsync(Socket socket, IMqttNetLogger logger)
    {
        EndPoint? from = socket.RemoteEndPoint;
        int connections = Interlocked.Increment(ref _connections);

        void ReportOversizedPacket() => reportRefusal(
            "size", $"{from} was disconnected: it announced a packet above {BrokerOptions.MaxPacketBytes} bytes.");

        try
        {
            if (connections > BrokerOptions.MaxConnections)
            {
                reportRefusal(
                    "connection",
                    $"{from} was refused: the broker has {BrokerOptions.MaxConnections} connections.");
                return;
            }

            socket.NoDelay = true;
            Stream stream = await OpenStreamAsync(socket);
            var channel = new LimitedChannel(socket, stream, broker.PacketsPerS, ReportOversizedPacket);
            var writer = new MqttBufferWriter(InitialWriteBufferBytes, KeptWriteBufferBytes);
            using var adapter = new MqttChannelAdapter(channel, new MqttPacketFormatterAdapter(writer), logger);
            adapter.AllowPacketFragmentation = false;
            if (ClientHandler is { } serveClient)
            {
                await serveClient(new HandshakeAdapter(adapter));
            }
        }
        catch (Exception failure)
            when (failure is AuthenticationException or IOException or SocketException or OperationCanceledException)
        {
            reportRefusal("connection", $"{from} could not connect: {failure.GetBaseException().Message}");
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
            socket.Dispose();
        }
    }

    private async Task<Stream> OpenStreamAsync(Socket socket)
    {
        var plain = new NetworkStream(socket, ownsSocket: true);
        if (_certificate is null)
        {
            return plain;
        }

        var secure = new SslStream(plain);
        using var limit = new CancellationTokenSource(BrokerOptions.HandshakeTimeout);
        await secure.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions { ServerCertificateContext = _certificate }, limit.Token);
        return secure;
    }
}
