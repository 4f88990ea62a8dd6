using System.Net;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

/// <summary>Accepts or refuses each client's CONNECT packet, and records the session of one that it accepts.</summary>
/// <remarks>
/// MQTTnet 5.2 (<c>MqttClientSessionsManager.HandleClientConnectionAsync</c>) takes these steps for a connection, and
/// runs several connections at once:
/// <list type="number">
/// <item>It raises <c>ValidatingConnectionAsync</c>.</item>
/// <item>It creates or resumes the session, and disconnects any other client with the same id.</item>
/// <item>It sends the CONNACK.</item>
/// <item>It raises <c>ClientConnectedAsync</c>, unless the CONNACK could not be sent.</item>
/// </list>
/// Step 4 is too late to note who has a client id, and may never come. So the id is reserved in step 1, and the
/// session is recorded just before step 3.
/// </remarks>
/// <param name="server">Asked for the session that it has created or resumed.</param>
/// <param name="sessions">Where client ids are reserved and sessions are recorded.</param>
/// <param name="accessControl">Null lets everyone in.</param>
/// <param name="reportRefusal">Takes the kind of a refusal and a sentence about it.</param>
internal sealed class LoginHandler(
    MqttServer server, SessionTable sessions, IBrokerAccessControl? accessControl, Action<string, string> reportRefusal)
{
    public void Validate(ValidatingConnectionEventArgs login)
    {
        IPAddress from = ((IPEndPoint)login.RemoteEndPoint).Address;
        TopicRights? rights = accessControl is null
            ? TopicRights.Anonymous
            : accessControl.Authenticate(login.UserName, login.Password, from);
        if (rights is null)
        {
            login.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
            reportRefusal("login", $"The broker refused the login of '{login.UserName}' from {from}.");
            return;
        }

        if (string.IsNullOrEmpty(login.ClientId))
        {
            login.AssignedClientIdentifier = Guid.NewGuid().ToString("N");
        }

        string clientId = login.AssignedClientIdentifier ?? login.ClientId;
        var session = new BrokerSession(clientId, rights, login.ProtocolVersion == MqttProtocolVersion.V500);
        if (NamesAnotherStation(clientId, rights) || !sessions.TryReserve(session))
        {
            login.ReasonCode = MqttConnectReasonCode.ClientIdentifierNotValid;
            reportRefusal(
                "login", $"'{rights.User}' may not use the client id '{clientId}': it belongs to another account.");
            return;
        }

        session.StoreIn(login.SessionItems);
        ((HandshakeAdapter)login.ChannelAdapter).BeforeConnAck = () => RecordSessionAsync(login, session);
    }

    // A board's client id is the root of its topics. Without this check, any account could keep a station off the
    // broker by connecting first with its id.
    private static bool NamesAnotherStation(string clientId, TopicRights rights) =>
        clientId.StartsWith(Topics.Root, StringComparison.Ordinal) && !rights.MayWrite($"{clientId}/{Topics.Status}");

    private async Task RecordSessionAsync(ValidatingConnectionEventArgs login, BrokerSession reserved)
    {
        try
        {
            // MQTTnet may itself have refused the login after Validate.
            if (login.ReasonCode != MqttConnectReasonCode.Success)
            {
                return;
            }

            // A resumed session has its earlier BrokerSession, not the one that was made for this login.
            MqttSessionStatus status = await server.GetSessionAsync(reserved.ClientId);
            BrokerSession session = BrokerSession.FindIn(status.Items)!;
            if (accessControl is not null && !accessControl.IsStillValid(session.Rights))
            {
                // The exception ends the connection. When the client tries again, it gets a new session.
                await status.DeleteAsync();
                throw new OperationCanceledException("The session has the rights of a changed or removed account.");
            }

            sessions.Open(session);
        }
        finally
        {
            sessions.Release(reserved);
        }
    }
}
