using System.Collections.Concurrent;
using System.Text.Json;
using EdgePump.Companion.Messaging;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Client.Tests;

/// <summary>The station <c>north</c> of site <c>demo</c>, on a broker in memory and in virtual time.</summary>
internal sealed class FakeStation
{
    private const string Root = "edgepump/v1/demo/";

    private readonly InMemoryBus _bus = new();

    public FakeStation()
    {
        Site = new SiteClient(_bus, "demo", Time);
        Send("north/status", new StationStatus(Online: true), retained: true);
        Send("north/config", StepTestMessages.Config("cascade"), retained: true);
        _bus.Listen(Root + "north/command", Answer);
    }

    public FakeTimeProvider Time { get; } = new();

    public SiteClient Site { get; }

    public ConcurrentQueue<JsonElement> Commands { get; } = new();

    /// <summary>With a reason, every command is refused.</summary>
    public string Refusal { get; set; }

    public void Send(string topic, object message, bool retained = false) =>
        _bus.Publish(new BusMessage(Root + topic, Json.Bytes(message), Retained: retained));

    private void Answer(BusMessage request)
    {
        JsonElement command = JsonElement.Parse(request.Payload.Span);
        Commands.Enqueue(command);
        Send("north/command/result", new CommandResult(command.TextAt("id"), Ok: Refusal is null, Refusal));
    }
}
