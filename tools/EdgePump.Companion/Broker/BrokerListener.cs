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
internal sealed class BrokerListener(BrokerOptions broker, Action<string, string> refused) : IMqttServerAdapter
{
    private readonly TcpListener _listener = new(broker.Listen);
    private readonly CancellationTokenSource _stopping = new();
    private readonly SslStreamCertificateContext? _certificate =
        broker.Certificate is null ? null : SslStreamCertificateContext.Create(broker.Certificate, null, offline: true);
    private int _connections;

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
                refused("connection", $"A connection could not be accepted: {failure.Message}.");
                await Task.Delay(TimeSpan.FromMilliseconds(100));
            }
        }
    }

    private async Task ServeAsync(Socket socket, IMqttNetLogger logger)
    {
        EndPoint? from = socket.RemoteEndPoint;
        try
        {
            if (Interlocked.Increment(ref _connections) > BrokerOptions.MostConnections)
            {
                refused(
                    "connection",
                    $"{from} was refused: the broker has {BrokerOptions.MostConnections} connections.");
                return;
            }

            socket.NoDelay = true;
            var channel = new LimitedChannel(socket, await OpenAsync(socket), broker.PacketsPerS, () =>
                refused(
                    "size",
                    $"{from} was disconnected: it announced a packet above {BrokerOptions.LargestPacketBytes} bytes."));
            using var adapter = new MqttChannelAdapter(
                channel, new MqttPacketFormatterAdapter(new MqttBufferWriter(256, 4096)), logger);
            adapter.AllowPacketFragmentation = false;
            await (ClientHandler?.Invoke(new NamingAdapter(adapter)) ?? Task.CompletedTask);
        }
        catch (Exception failure)
            when (failure is AuthenticationException or IOException or SocketException or OperationCanceledException)
        {
            refused("connection", $"{from} could not connect: {failure.GetBaseException().Message}");
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
            socket.Dispose();
        }
    }

    private async Task<Stream> OpenAsync(Socket socket)
    {
        var plain = new NetworkStream(socket, ownsSocket: true);
        if (_certificate is null)
        {
            return plain;
        }

        var secure = new SslStream(plain);
        using var limit = new CancellationTokenSource(BrokerOptions.LongestHandshake);
        await secure.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions { ServerCertificateContext = _certificate }, limit.Token);
        return secure;
    }
}
