using System.Text.Json;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation;

/// <summary>A station's event.</summary>
/// <param name="TimeS">In the scenario's time: by the station's stamp or, where it had none, by its arrival.</param>
public sealed record HeardEvent(double TimeS, double ReceivedS, string Station, string Kind, JsonElement Json);

/// <summary>A station's answer to a change of settings or a command.</summary>
public sealed record Answer(double ReceivedS, string Station, bool IsOk, string Reason, JsonElement Json);

/// <summary>
/// The far side of the virtual broker: a technician who sends changes and commands, a record of what the stations said,
/// and the two things that they need of a companion, the time and acknowledgements.
/// </summary>
public sealed class ControlRoom
{
    private const long CommandLifeMs = 60_000;

    private readonly Simulator _simulator;
    private readonly int _stationAt;
    private readonly BootWatch _boots = new();
    private readonly HashSet<(string Station, long Boot, long Seq)> _heard = [];
    private readonly List<HeardEvent> _events = [];
    private readonly List<Answer> _answers = [];
    private int _requests;

    internal ControlRoom(Simulator simulator)
    {
        _simulator = simulator;
        _stationAt = Topics.Prefix(simulator.Scenario.Site, "").Length - 1;
        HasCompanion = simulator.Scenario.HasCompanion;
        simulator.Broker.Subscribe(TopicOf("+", Topics.TimeRequest), TellTheTime);
        simulator.Broker.Subscribe(TopicOf("+", Topics.Event), TakeEvent);
        simulator.Broker.Subscribe(TopicOf("+", Topics.ConfigResult), TakeAnswer);
        simulator.Broker.Subscribe(TopicOf("+", Topics.CommandResult), TakeAnswer);
    }

    /// <summary>While false, nothing here tells the time or acknowledges an event.</summary>
    public bool HasCompanion { get; set; }

    /// <summary>How far the companion's clock is ahead of the true time.</summary>
    public double ClockErrorS { get; set; }

    /// <summary>Each once, however often it came.</summary>
    public IReadOnlyList<HeardEvent> Events => _events;

    public IReadOnlyList<Answer> Answers => _answers;

    private long CompanionUtcUs => _simulator.UtcUs + Timeline.Microseconds(ClockErrorS);

    public string TopicOf(string stationId, string leaf) => Topics.Prefix(_simulator.Scenario.Site, stationId) + leaf;

    /// <summary>Sends one <c>config/set</c>. Values are numbers, flags or text.</summary>
    public void Set(string stationId, params IEnumerable<(string Name, object Value)> values) =>
        Request(stationId, Topics.ConfigSet, [("values", values.ToDictionary())]);

    public void Command(string stationId, string name, params IEnumerable<(string Name, object Value)> arguments) =>
        Request(stationId, Topics.Command,
            [("name", name), ("expires_t_ms", (CompanionUtcUs / 1000) + CommandLifeMs), .. arguments]);

    /// <summary>Empties the record, which would otherwise grow for as long as the run lasts.</summary>
    public void Forget()
    {
        _heard.Clear();
        _events.Clear();
        _answers.Clear();
    }

    private static JsonElement? Member(JsonElement json, string name, JsonValueKind kind) =>
        json.ValueKind == JsonValueKind.Object
        && json.TryGetProperty(name, out JsonElement value)
        && value.ValueKind == kind
            ? value
            : null;

    private static long? WholeMember(JsonElement json, string name) =>
        Member(json, name, JsonValueKind.Number) is { } number && number.TryGetInt64(out long whole) ? whole : null;

    // A scenario may publish anything on a station's topics.
    private static JsonElement Parse(Message message)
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

    private void Request(string stationId, string leaf, IEnumerable<(string Name, object Value)> members)
    {
        var request = new Dictionary<string, object> { ["id"] = $"sim-{++_requests}", ["by"] = "scenario" };
        foreach ((string name, object value) in members)
        {
            request[name] = value;
        }

        _simulator.Broker.Publish(
            new Message(TopicOf(stationId, leaf), JsonSerializer.SerializeToUtf8Bytes(request), Qos: 1));
    }

    private string StationOf(Message message) => message.Topic[_stationAt..message.Topic.IndexOf('/', _stationAt)];

    private void Reply(Message to, string leaf, string payload) =>
        _simulator.Broker.Publish(new Message(TopicOf(StationOf(to), leaf), payload));

    private void TellTheTime(Message request)
    {
        if (HasCompanion && Parse(request) is var json && WholeMember(json, "boot") is { } boot
            && WholeMember(json, "t1_us") is { } sentUs)
        {
            long nowUs = CompanionUtcUs;
            string heard = _boots.Note(StationOf(request), boot, nowUs) is { } atUs
                ? $",\"previous_boot_us\":{atUs}"
                : "";
            Reply(request, Topics.TimeReply,
                $$"""{"boot":{{boot}},"t1_us":{{sentUs}},"t2_us":{{nowUs}},"t3_us":{{nowUs}}{{heard}}}""");
        }
    }

    private void TakeEvent(Message message)
    {
        JsonElement json = Parse(message);
        if (WholeMember(json, "boot") is not { } boot || WholeMember(json, "seq") is not { } seq)
        {
            return;
        }

        if (_heard.Add((StationOf(message), boot, seq)))
        {
            double nowS = _simulator.NowS;
            double ageS = (CompanionUtcUs / 1e6) - (WholeMember(json, "t_ms") / 1e3) ?? 0;
            _events.Add(
                new HeardEvent(
                    nowS - ageS, nowS, StationOf(message), $"{Member(json, "kind", JsonValueKind.String)}", json));
        }

        if (HasCompanion)
        {
            Reply(message, Topics.EventAck, $$"""{"boot":{{boot}},"seq":{{seq}}}""");
        }
    }

    private void TakeAnswer(Message message)
    {
        JsonElement json = Parse(message);
        IEnumerable<JsonElement> causes = Member(json, "errors", JsonValueKind.Array) is { } errors
            ? errors.EnumerateArray()
            : [json];
        string reason = string.Join("; ", causes.Select(cause =>
            $"{Member(cause, "name", JsonValueKind.String)} {Member(cause, "reason", JsonValueKind.String)}".Trim()));
        _answers.Add(
            new Answer(
                _simulator.NowS, StationOf(message), Member(json, "ok", JsonValueKind.True) is not null, reason, json));
    }
}
