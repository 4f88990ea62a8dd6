namespace EdgePump.Simulation;

/// <summary>The former name of <see cref="SimulatedScada"/>, to which every member forwards.</summary>
[Obsolete("Use SimulatedScada.")]
public sealed class ControlRoom
{
    private readonly SimulatedScada _scada;

    internal ControlRoom(SimulatedScada scada) => _scada = scada;

    public bool HasCompanion
    {
        get => _scada.ActsAsCompanion;
        set => _scada.ActsAsCompanion = value;
    }

    public double ClockErrorS
    {
        get => _scada.ClockErrorS;
        set => _scada.ClockErrorS = value;
    }

    public IReadOnlyList<HeardEvent> Events => _scada.Events;

    public IReadOnlyList<Answer> Answers => _scada.Answers;

    public string TopicOf(string stationId, string leaf) => _scada.TopicOf(stationId, leaf);

    public void Set(string stationId, params IEnumerable<(string Name, object Value)> values) =>
        _scada.Set(stationId, values);

    public void Command(string stationId, string name, params IEnumerable<(string Name, object Value)> arguments) =>
        _scada.Command(stationId, name, arguments);

    public void Forget() => _scada.ClearLog();
}
