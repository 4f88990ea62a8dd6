using System.Net;
using System.Net.Sockets;
using EdgePump.Companion.Broker;
using MQTTnet;
using MQTTnet.Exceptions;

namespace EdgePump.Companion.Tests.Broker;

/// <summary>A client id belongs to one account from the moment that the broker decides to accept the login.</summary>
public sealed class ClientIdRaceTests : IAsyncLifetime
{
    private readonly FakeAccessControl _accessControl = new();
    private EmbeddedBroker _broker;

    public async Task InitializeAsync()
    {
        var options = new BrokerOptions(new IPEndPoint(IPAddress.Loopback, 0)) { AccessControl = _accessControl };
        _broker = await EmbeddedBroker.CreateAndStartAsync(options);
    }

    public async Task DisposeAsync() => await _broker.DisposeAsync();

    [Fact]
    public async Task Of_two_accounts_that_log_in_at_once_with_one_client_id_exactly_one_is_accepted()
    {
        using var together = new Barrier(2);
        _accessControl.Pause = () => together.SignalAndWait(TimeSpan.FromMinutes(1));

        for (int round = 0; round < 50; round++)
        {
            using IMqttClient first = NewClient();
            using IMqttClient second = NewClient();

            MqttClientConnectResult[] results = await Task.WhenAll(
                first.ConnectAsync(Login("anna", $"id-{round}").Build()),
                second.ConnectAsync(Login("ben", $"id-{round}").Build()));

            Assert.Equal(
                [MqttClientConnectResultCode.Success, MqttClientConnectResultCode.ClientIdentifierNotValid],
                results.Select(result => result.ResultCode).Order());
        }
    }

    [Fact]
    public async Task A_kept_session_whose_link_broke_before_the_CONNACK_is_not_handed_to_another_account()
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(IPAddress.Loopback, _broker.Address.Port);
        var linkBroke = new TaskCompletionSource();
        _accessControl.Pause = () =>
        {
            // Closing without a wait resets the connection, so the broker's CONNACK cannot be sent.
            socket.Close(0);
            linkBroke.TrySetResult();
        };

        // CONNECT of MQTT 3.1.1 with a user name and without a clean session: client id "id", user "anna".
        byte[] connect = [0x10, 20, 0, 4, .. "MQTT"u8, 4, 0x80, 0, 60, 0, 2, .. "id"u8, 0, 4, .. "anna"u8];
        await socket.SendAsync(connect);
        await linkBroke.Task;
        await Wait.UntilAsync(() => _broker.Connections == 0, "the broker to notice the broken link");
        using IMqttClient other = NewClient();
        MqttClientConnectResult result = await other.ConnectAsync(Login("ben", "id").WithCleanSession(false).Build());

        Assert.Equal(MqttClientConnectResultCode.ClientIdentifierNotValid, result.ResultCode);
    }

    [Fact]
    public async Task An_account_may_take_over_its_own_client_id_which_is_free_once_it_has_left()
    {
        using IMqttClient old = NewClient();
        using IMqttClient restarted = NewClient();
        using IMqttClient other = NewClient();
        await old.ConnectAsync(Login("anna", "id").Build());

        MqttClientConnectResult takeover = await restarted.ConnectAsync(Login("anna", "id").Build());
        await restarted.DisconnectAsync();
        await Wait.UntilAsync(() => _broker.Connections == 0, "both connections to end");
        MqttClientConnectResult later = await other.ConnectAsync(Login("ben", "id").Build());

        Assert.Equal(MqttClientConnectResultCode.Success, takeover.ResultCode);
        Assert.Equal(MqttClientConnectResultCode.Success, later.ResultCode);
    }

    [Fact]
    public async Task The_kept_session_of_an_account_that_was_just_removed_cannot_be_resumed()
    {
        using IMqttClient removed = NewClient();
        using IMqttClient other = NewClient();
        using IMqttClient otherAgain = NewClient();
        await removed.ConnectAsync(Login("anna", "id").WithCleanSession(false).Build());
        await removed.DisconnectAsync();
        await Wait.UntilAsync(() => _broker.Connections == 0, "the first connection to end");
        _accessControl.RemovedUser = "anna";
        MqttClientOptions resume = Login("ben", "id").WithCleanSession(false).Build();

        await Assert.ThrowsAnyAsync<MqttCommunicationException>(() => other.ConnectAsync(resume));
        MqttClientConnectResult retry = await otherAgain.ConnectAsync(resume);

        Assert.Equal((MqttClientConnectResultCode.Success, false), (retry.ResultCode, retry.IsSessionPresent));
    }

    private static IMqttClient NewClient() => new MqttClientFactory().CreateMqttClient();

    private MqttClientOptionsBuilder Login(string user, string clientId) =>
        (_broker.Address with { User = user, Password = "any" }).ClientOptions(clientId);

    /// <summary>Accepts every user, after a pause in which the test acts.</summary>
    private sealed class FakeAccessControl : IBrokerAccessControl
    {
        public Action Pause { get; set; } = () => { };

        public string RemovedUser { get; set; }

        public TopicRights Authenticate(string user, string password, IPAddress from)
        {
            Pause();
            return new TopicRights(user, ["#"], ["#"]);
        }

        public bool IsStillValid(TopicRights rights) => rights.User != RemovedUser;
    }
}
