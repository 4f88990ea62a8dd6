using EdgePump.Station.Hardware;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;

namespace EdgePump.Station.Tests.Link;

/// <summary>A link in virtual time, with the network, the broker and the flash behind it.</summary>
internal sealed class LinkRig : IMqttTransport, INetwork, IFlash
{
    public LinkRig(long entropy = 1) => Boot(Settings("plant"), entropy);

    public BrokerLink Link { get; private set; }

    public ProvisionTrial? Trial { get; private set; }

    public double NowS { get; private set; }

    public string WorkingSsid { get; set; } = "plant";

    public string? BrokerFault { get; set; }

    public bool Acknowledges { get; set; } = true;

    public bool IsBrokerFrozen { get; set; }

    public int Answers { get; private set; }

    public bool IsConnected { get; set; }

    public int Unacknowledged { get; set; }

    public List<double> AttemptsS { get; } = [];

    public List<string> Sent { get; } = [];

    public List<string> Log { get; } = [];

    public Dictionary<int, byte[]> Slots { get; } = [];

    public int FlashWrites { get; private set; }

    public bool IsFlashWorn { get; set; }

    public static byte[] Settings(string ssid, string station = "north") => ProvisionFile.Write(new Provision
    {
        Site = "demo",
        Station = station,
        BrokerHost = "127.0.0.1",
        BrokerPort = 1883,
        Username = station,
        Password = "broker-secret",
        WifiSsid = ssid,
        WifiPassword = "wifi-secret",
    });

    public void Boot(byte[]? delivered, long entropy = 1)
    {
        IsConnected = false;
        Trial = ProvisionTrial.Open(delivered, this, Log.Add);
        Link = Trial is null
            ? null
            : new BrokerLink(this, Trial, () => (long)(NowS * 1e6), Log.Add, entropy) { Network = this };
    }

    public LinkRig Run(double seconds, Action? eachStep = null)
    {
        for (double endS = NowS + seconds; NowS < endS; NowS += 0.125)
        {
            Link.Work("will", "{}", (_, _, _) => { });
            eachStep?.Invoke();
        }

        return this;
    }

    public void Join(Provision provision)
    {
        AttemptsS.Add(NowS);
        FailWith(provision.WifiSsid == WorkingSsid ? null : "no access point");
    }

    public void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received)
    {
        FailWith(BrokerFault);
        IsConnected = true;
        Unacknowledged = 0;
    }

    public void Publish(string topic, byte[] payload, int qos, bool retain)
    {
        FailWith(BrokerFault);
        Sent.Add(topic);
        Unacknowledged += Acknowledges ? 0 : qos;
    }

    public void Subscribe(string topicFilter) => Sent.Add("+" + topicFilter);

    public void Unsubscribe(string topicFilter)
    {
        Answers += IsBrokerFrozen ? 0 : 1;
        if (topicFilter != "edgepump/probe")
        {
            Sent.Add("-" + topicFilter);
        }
    }

    public void Drop() => IsConnected = false;

    public byte[]? Read(int slot) => Slots.GetValueOrDefault(slot);

    public void Write(int slot, byte[] data)
    {
        FailWith(IsFlashWorn ? "worn out" : null);
        Slots[slot] = data;
        FlashWrites++;
    }

    private static void FailWith(string? fault)
    {
        if (fault is not null)
        {
            throw new IOException(fault);
        }
    }
}
