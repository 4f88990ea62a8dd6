using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Tests.Spares;

/// <summary>The messages of one boot of a board of station north, with three parameters.</summary>
internal sealed class ScriptedBoard(Func<IMessageBus> bus, long boot)
{
    private int _seq;

    public void Connect() => bus().Send("north/status", new { Online = true, Boot = boot });

    public void Will() => bus().Send("north/status", new { Online = false, Boot = boot });

    public void Telemetry(long uptimeMs) => bus().Send("north/telemetry", new { Boot = boot, UptimeMs = uptimeMs });

    public void Outbox(int events) => bus().Send("north/telemetry", new { Boot = boot, Outbox = events });

    public void Config(long revision, double kp, bool commissioned = true, double tiS = 60)
    {
        Dictionary<string, object> values = new()
        {
            ["station.commissioned"] = commissioned,
            ["end.kp"] = kp,
            ["end.ti_s"] = tiS,
        };
        bus().Send("north/config", new { Revision = revision, Values = values });
    }

    public void Changed(long revision, string by, string name, double old, double now, long? tMs = null)
    {
        _seq++;
        object[] changes = [new { Name = name, Old = old, New = now }];
        bus().Send(
            "north/event",
            new { Boot = boot, Seq = _seq, TMs = tMs, Kind = "config_change", revision, by, changes });
    }

    /// <param name="members">JSON members, with single quotes.</param>
    public void Event(string members)
    {
        _seq++;
        bus().Send("north/event", $$"""{"boot":{{boot}},"seq":{{_seq}},{{members.Replace('\'', '"')}}}""");
    }
}
