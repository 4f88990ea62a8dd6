using System.Text.Json;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation;

/// <summary>
/// Stands in for the supervisory (SCADA) side of a site, as a client of the virtual broker. It sends settings and
/// commands as a technician would, and logs the stations' events and answers. It also does the two things that stations
/// need of a companion: it answers their time requests and acknowledges their events.
/// </summary>
public sealed class SimulatedScada
{
    private const long CommandLifetimeMs = 60_000;

    private readonly Simulator _simulator;
    private readonly BootWatch _boots = new();
    private readonly HashSet<(string Station, long Boot, long Seq)> _loggedEventIds = [];
    private readonly List<HeardEvent> _events = [];
    private readonly List<Answer> _answers = [];

    // Where the station's id starts in a topic of this site.
    private readonly int _stationIdOffset;
    private int _requestCount;

    internal SimulatedScada(Simulator simulator)
    {
        _simulator = simulator;
        _stationIdOffset = Topics.Prefix(simulator.Scenario.Site, "").Length - 1;
        ActsAsCompanion = simulator.Scenario.HasCompanion;
        simulator.Broker.Subscribe(TopicOf("+", Topics.TimeRequest), AnswerTimeRequest);
        simulator.Broker.Subscribe(TopicOf("+", Topics.Event), ReceiveEvent);
        simulator.Broker.Subscribe(TopicOf("+", Topics.ConfigResult), LogAnswer);
        simulator.Broker.Subscribe(TopicOf("+", Topics.CommandResult), LogAnswer);
    }

    /// <summary>While false, time requests go unanswered and events unacknowledged. They are still logged.</summary>
    public bool ActsAsCompanion { get; set; }

    /// <summary>False leaves the acknowledgement of events to a real companion, and still tells the time.</summary>
    public bool AcknowledgesEvents { get; set; } = true;

    /// <summary>How far the clock that the stations are given is ahead of the true time.</summary>
    public double ClockErrorS { get; set; }

    /// <summary>The stations' events in the order of arrival. One that was sent again is listed once.</summary>
    public IReadOnlyList<HeardEvent> Events => _events;

    /// <summary>The stations' answers to settings and commands, in the order of arrival.</summary>
    public IReadOnlyList<Answer> Answers => _answers;

    private long ClockUtcUs => _simulator.UtcUs + EventQueue.Microseconds(ClockErrorS);

    /// <summary>A station's full topic, from its last part such as <c>telemetry</c>. The id may be <c>+</c>.</summary>
    public string TopicOf(string stationId, string leaf) => Topics.Prefix(_simulator.Scenario.Site, stationId) + leaf;

    /// <summary>Sends one <c>config/set</c>. Values are numbers, flags or text.</summary>
    public void Set(string stationId, params IEnumerable<(string Name, object Value)> values) =>
        SendRequest(stationId, Topics.ConfigSet, [("values", values.ToDictionary())]);

    /// <summary>Sends a command that expires in a minute.</summary>
    public void Command(string stationId, string name, params IEnumerable<(string Name, object Value)> arguments)
    {
        long expiresUtcMs = (ClockUtcUs / 1000) + CommandLifetimeMs;
        SendRequest(stationId, Topics.Command, [("name", name), ("expires_t_ms", expiresUtcMs), .. arguments]);
    }

    /// <summary>Empties the lists of events and answers, which would otherwise grow throughout a long run.</summary>
    public void ClearLog()
    {
        _loggedEventIds.Clear();
        _events.Clear();
        _answers.Clear();
    }

    // A scenario may publish anything on a station's topics, so nothing about a payload is taken for granted.
    private static JsonElement ParseOrDefault(Message message)
    {
        try
        {
            return message.Json;
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private static JsonElement? Member(JsonElement json, string name, JsonValueKind kind)
    {
        if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(name, out JsonElement value))
        {
            return null;
        }

        return value.ValueKind == kind ? value : null;
    }

    private static long? IntegerMember(JsonElement json, string name) =>
        Member(json, name, JsonValueKind.Number) is { } number && number.TryGetInt64(out long whole) ? whole : null;

    private static string TextMember(JsonElement json, string name) =>
        Member(json, name, JsonValueKind.String)?.GetString() ?? "";

    private static string DescribeError(JsonElement error) =>
        $"{TextMember(error, "name")} {TextMember(error, "reason")}".Trim();

    private void SendRequest(string stationId, string leaf, IEnumerable<(string Name, object Value)> members)
    {
        _requestCount++;
        var request = new Dictionary<string, object> { ["id"] = $"sim-{_requestCount}", ["by"] = "scenario" };
        foreach ((string name, object value) in members)
        {
            request[name] = value;
        }

        byte[] payload = JsonSerializer.SerializeToUtf8Bytes(request);
        _simulator.Broker.Publish(new Message(TopicOf(stationId, leaf), payload, Qos: 1));
    }

    private string StationOf(Message message) =>
        message.Topic[_stationIdOffset..message.Topic.IndexOf('/', _stationIdOffset)];

    private void Reply(Message to, string leaf, string payload) =>
        _simulator.Broker.Publish(new Message(TopicOf(StationOf(to), leaf), payload));

    // As in NTP, t1 is when the station sent the request, t2 when it arrived here and t3 when the reply left.
    private void AnswerTimeRequest(Message request)
    {
        if (!ActsAsCompanion)
        {
            return;
        }

        JsonElement json = ParseOrDefault(request);
        if (IntegerMember(json, "boot") is not { } boot || IntegerMember(json, "t1_us") is not { } sentUs)
        {
            return;
        }

        long nowUs = ClockUtcUs;
        long? previousBootUs = _boots.Note(StationOf(request), boot, nowUs);
        string previousBoot = previousBootUs is null ? "" : $",\"previous_boot_us\":{previousBootUs}";
        string reply = $$"""{"boot":{{boot}},"t1_us":{{sentUs}},"t2_us":{{nowUs}},"t3_us":{{nowUs}}{{previousBoot}}}""";
        Reply(request, Topics.TimeReply, reply);
    }

    private void ReceiveEvent(Message message)
    {
        JsonElement json = ParseOrDefault(message);
        if (IntegerMember(json, "boot") is not { } boot || IntegerMember(json, "seq") is not { } seq)
        {
            return;
        }

        string station = StationOf(message);
        bool isNew = _loggedEventIds.Add((station, boot, seq));
        if (isNew)
        {
            double nowS = _simulator.NowS;
            double ageS = IntegerMember(json, "t_ms") is { } stampMs ? (ClockUtcUs / 1e6) - (stampMs / 1e3) : 0;
            _events.Add(new HeardEvent(nowS - ageS, nowS, station, TextMember(json, "kind"), json));
        }

        if (ActsAsCompanion && AcknowledgesEvents)
        {
            Reply(message, Topics.EventAck, $$"""{"boot":{{boot}},"seq":{{seq}}}""");
        }
    }

    // An answer to settings lists its errors, and an answer to a command has one reason of its own.
    private void LogAnswer(Message message)
    {
        JsonElement json = ParseOrDefault(message);
        string reason = Member(json, "errors", JsonValueKind.Array) is { } errors
            ? string.Join("; ", errors.EnumerateArray().Select(DescribeError))
            : DescribeError(json);
        bool isOk = Member(json, "ok", JsonValueKind.True) is not null;
        _answers.Add(new Answer(_simulator.NowS, StationOf(message), isOk, reason, json));
    }
}
