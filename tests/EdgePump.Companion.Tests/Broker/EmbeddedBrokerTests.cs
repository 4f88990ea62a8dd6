using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Messaging;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace EdgePump.Companion.Tests.Broker;

public sealed class EmbeddedBrokerTests : IAsyncLifetime
{
    private EmbeddedBroker _broker;

    public async Task InitializeAsync() => _broker = await EmbeddedBroker.StartOnLoopbackAsync();

    public async Task DisposeAsync() => await _broker.DisposeAsync();

    [Fact]
    public async Task A_packet_above_the_limit_is_refused_on_its_header_alone()
    {
        string refused = null;
        _broker.Refused += (kind, _) => refused = kind;
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, _broker.Address.Port);

        // CONNECT, with a length of 128 KiB + 1 and no body.
        await client.GetStream().WriteAsync(new byte[] { 0x10, 0x81, 0x80, 0x08 });

        Assert.Equal(0, await client.GetStream().ReadAsync(new byte[1]));
        Assert.Equal("size", refused);
    }

    [Fact]
    public async Task A_client_above_the_rate_is_slowed_down_and_loses_nothing()
    {
        await using EmbeddedBroker slow = await EmbeddedBroker.CreateAndStartAsync(
            new BrokerOptions(new IPEndPoint(IPAddress.Loopback, 0)) { PacketsPerS = 100 });
        Inbox heard = slow.Collect("north/telemetry");
        var clock = Stopwatch.StartNew();
        await using MqttBus station = await MqttBus.ConnectAsync(slow.Address);

        for (int index = 0; index < 500; index++)
        {
            station.Send("north/telemetry", index.ToString("D600", null));
        }

        await Wait.UntilAsync(() => heard.Count == 500, "all messages");
        Assert.InRange(clock.Elapsed.TotalSeconds, 0.9, double.MaxValue);
    }

    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task Overlapping_filters_bring_a_message_once_and_none_after_unsubscribing(MqttProtocolVersion version)
    {
        var heard = new Inbox();
        using IMqttClient client = await ConnectAsync(
            heard,
            _broker.Address.ClientOptions("").WithProtocolVersion(version));
        string[] filters = ["edgepump/v1/demo/north/#", "edgepump/v1/+/+/telemetry", "edgepump/v1/demo/south/peer"];
        await Task.WhenAll(filters.Select(filter => client.SubscribeAsync(filter)));

        _broker.Send("north/telemetry", "1");
        _broker.Send("south/telemetry", "2");
        _broker.Send("south/event", "unwanted");
        await Task.WhenAll(filters[..2].Select(filter => client.UnsubscribeAsync(filter)));
        _broker.Send("north/telemetry", "unwanted");
        _broker.Send("south/peer", "3");

        await heard.FirstAsync(message => message.Text() == "3");
        Assert.Equal(["1", "2", "3"], heard.Select(message => message.Text()));
    }

    [Fact]
    public async Task A_central_system_with_a_kept_session_gets_the_events_that_it_missed()
    {
        MqttClientOptionsBuilder options = _broker.Address.ClientOptions("scada").WithCleanSession(false);
        var heard = new Inbox();
        using (IMqttClient first = await ConnectAsync(heard, options))
        {
            await first.SubscribeAsync("edgepump/v1/demo/+/event", MqttQualityOfServiceLevel.AtLeastOnce);
            await first.DisconnectAsync();
        }

        _broker.Send("north/event", "missed", reliable: true);
        using IMqttClient second = await ConnectAsync(heard, options);

        Assert.Equal("missed", (await heard.FirstAsync()).Text());
    }

    [Fact]
    public async Task The_PUBACK_waits_for_the_handler_and_a_lost_station_leaves_its_will()
    {
        var stored = new TaskCompletionSource();
        Inbox heard = _broker.Collect("north/+");
        _broker.Subscribe("edgepump/v1/demo/north/event", _ => stored.Task);
        var will = new BusMessage("edgepump/v1/demo/north/status", "gone"u8.ToArray(), Reliable: true, Retained: true);
        using IMqttClient station = await ConnectAsync(
            new Inbox(),
            _broker.Address.ClientOptions("north").WithWill(will));

        Task puback = station.PublishStringAsync(
            "edgepump/v1/demo/north/event", "drop", MqttQualityOfServiceLevel.AtLeastOnce);
        await heard.FirstAsync();
        Assert.NotSame(puback, await Task.WhenAny(puback, Task.Delay(200)));
        stored.SetResult();
        await puback;
        station.Dispose();

        await heard.FirstAsync(message => message.Text() == "gone");
    }

    [Fact]
    public async Task A_port_in_use_is_named_with_the_remedy()
    {
        CannotCompleteException failure = await Assert.ThrowsAsync<CannotCompleteException>(
            () => EmbeddedBroker.StartOnLoopbackAsync(_broker.Address.Port));

        Assert.Contains("use it with --broker", failure.Message);
    }

    private static async Task<IMqttClient> ConnectAsync(Inbox heard, MqttClientOptionsBuilder options)
    {
        IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
        {
            heard.Enqueue(received.ApplicationMessage.ToBus(retained: false));
            return Task.CompletedTask;
        };
        Assert.Equal(MqttClientConnectResultCode.Success, (await client.ConnectAsync(options.Build())).ResultCode);
        return client;
    }
}
