using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;
using EdgePump.Station;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>One run of a board, from power-on to power-off: the host that calls the station by its crystal.</summary>
internal sealed class Board
{
    private readonly Timeline _timeline;
    private readonly Crystal _crystal;
    private readonly Func<bool> _mayScan;
    private readonly Action _scan;
    private long _dueUs;
    private bool _isOff;

    /// <param name="mayScan">Asked before each scan.</param>
    public Board(
        StationIdentity identity,
        StationHardware hardware,
        Settings? factory,
        Crystal crystal,
        Timeline timeline,
        Func<bool> mayScan)
    {
        _timeline = timeline;
        _crystal = crystal;
        _mayScan = mayScan;
        _scan = Scan;
        _dueUs = MonotonicUs;
        Station = new PumpStation(identity, hardware, _dueUs, factory);
        Will = new Message(Station.WillTopic, Station.WillPayload, qos: 1, retain: true);
        ScheduleScan();
    }

    public PumpStation Station { get; }

    public Message Will { get; }

    public long MonotonicUs => _crystal.MonotonicUs(_timeline.NowUs);

    public void Receive(Message message) =>
        Station.Receive(message.Topic, message.Payload, message.Retain, MonotonicUs);

    public void SwitchOff() => _isOff = true;

    private void ScheduleScan()
    {
        _dueUs += Station.SamplePeriodUs;
        _timeline.At(_crystal.TrueUs(_dueUs), _scan);
    }

    private void Scan()
    {
        if (!_isOff && _mayScan())
        {
            long nowUs = MonotonicUs;
            Station.Scan(nowUs);
            Station.Service(nowUs);
        }

        if (!_isOff)
        {
            ScheduleScan();
        }
    }
}
