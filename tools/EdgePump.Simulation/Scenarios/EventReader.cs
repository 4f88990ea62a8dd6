using EdgePump.Common;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Turns an <c>[[event]]</c> table into an action at <c>at_s</c>. Some kinds happen once, such as a command. The others
/// change a state, and are undone after <c>for_s</c> if that is given. An event for stations acts on the one named in
/// <c>station</c>, or else on all.
/// </summary>
internal sealed class EventReader(Scenario scenario)
{
    private const double ButtonPressS = 1;

    public ScenarioEvent Read(TomlSection table)
    {
        double atS = table.Number("at_s", min: -scenario.RunInS, max: ScenarioFile.LongestS);
        EventKind kind = table.Choice<EventKind>("kind");
        if (ReadOneOff(kind, table) is { } oneOff)
        {
            return new ScenarioEvent(atS, oneOff) { Kind = kind };
        }

        Change<Simulator> change = ReadChange(kind, table);
        double? forS =
            kind == EventKind.ResetButton ? ButtonPressS : table.OptionalNumber("for_s", 0, ScenarioFile.LongestS);
        return new ScenarioEvent(atS, Apply) { Kind = kind, IsFault = IsFault(kind) };

        void Apply(Simulator simulator)
        {
            Action undo = change(simulator);
            if (forS is { } seconds)
            {
                simulator.At(atS + seconds, undo);
            }
        }
    }

    private static bool IsFault(EventKind kind) => kind
        is EventKind.SensorFault or EventKind.SensorError or EventKind.Calibrator
        or EventKind.PumpFault or EventKind.ValveStuck or EventKind.DryRun
        or EventKind.PowerCut or EventKind.BoardDead or EventKind.Stall
        or EventKind.Link or EventKind.LinkOutage or EventKind.BrokerOutage or EventKind.Partition;

    private static Change<Simulator> OnSimulator<T>(T value, Func<Simulator, T> get, Action<Simulator, T> set) =>
        Change.Set(value, get, set);

    // The values are not checked here, since a scenario may want to see the station refuse one.
    private static List<(string, object)> ReadValues(TomlSection table) =>
        [.. table.Flatten().Select(entry => (entry.Key, ReadValue(entry.Value)))];

    private static object ReadValue(TomlValue value) => value switch
    {
        { IsNumber: true } => value.AsNumber(),
        { IsFlag: true } => value.AsFlag(),
        { IsList: true } => value.AsList().Select(ReadValue).ToList(),
        _ => value.AsText(),
    };

    /// <summary>Null for a kind that changes a state.</summary>
    private Action<Simulator>? ReadOneOff(EventKind kind, TomlSection table)
    {
        switch (kind)
        {
            case EventKind.Set:
                List<(string, object)> values = ReadValues(table.Value("values").AsTable());
                return ForStations(table, station => station.Set(values));
            case EventKind.Command:
                string name = table.Text("name");
                List<(string, object)> arguments = ReadValues(table.Table("arguments"));
                return ForStations(table, station => station.Command(name, arguments));
            case EventKind.Publish:
                return ReadPublish(table);
            case EventKind.ClockStep:
                double stepS = table.Number("step_s", min: -1e7, max: 1e7);
                return simulator => simulator.Scada.ClockErrorS += stepS;
            default:
                return null;
        }
    }

    private Action<Simulator> ReadPublish(TomlSection table)
    {
        string leaf = table.Text("topic");
        string payload = table.Text("payload");
        bool retain = table.Flag("retain", false);
        if (leaf.Length == 0 || leaf.AsSpan().ContainsAny("+#\0"))
        {
            throw table.Error("topic", "must be a topic under the station's own, such as \"config/set/end.kp\".");
        }

        return ForStations(table, station => station.Send(leaf, payload, retain));
    }

    private Change<Simulator> ReadChange(EventKind kind, TomlSection table) => kind switch
    {
        EventKind.BrokerOutage => OnSimulator(
            false,
            simulator => simulator.Broker.IsUp,
            (simulator, value) => simulator.Broker.IsUp = value),
        EventKind.Companion => OnSimulator(
            table.Flag("running"),
            simulator => simulator.Scada.ActsAsCompanion,
            (simulator, value) => simulator.Scada.ActsAsCompanion = value),
        EventKind.Demand => OnSimulator(
            table.Number("factor", min: 0, max: 1000),
            simulator => simulator.Loads.DemandFactor,
            (simulator, value) => simulator.Loads.DemandFactor = value),
        EventKind.SourceRise => OnSimulator(
            table.Number("rise_m", min: -1000, max: 1000),
            simulator => simulator.Loads.SourceRiseM,
            (simulator, value) => simulator.Loads.SourceRiseM = value),
        EventKind.Partition => ReadPartition(table),
        _ => ChangeStations(table, StationChangeReader.Read(kind, table, scenario.Link)),
    };

    private Change<Simulator> ReadPartition(TomlSection table)
    {
        string[] isolated = [.. table.Value("stations").AsList().Select(ReadStationId)];
        return simulator =>
        {
            simulator.Broker.Partition(isolated);
            return () => simulator.Broker.Partition();
        };
    }

    private Action<Simulator> ForStations(TomlSection table, Action<SimulatedStation> action)
    {
        List<string> ids = ReadStationIds(table);
        return simulator => ids.ForEach(id => action(simulator[id]));
    }

    private Change<Simulator> ChangeStations(TomlSection table, Change<SimulatedStation> change)
    {
        Change<Simulator> ChangeOf(string id) => simulator => change(simulator[id]);

        return Change.All(ReadStationIds(table).ConvertAll(ChangeOf));
    }

    private List<string> ReadStationIds(TomlSection table) =>
        table.Find("station") is { } named ? [ReadStationId(named)] : [.. scenario.StationIds];

    private string ReadStationId(TomlValue value)
    {
        string id = value.AsText();
        return scenario.StationIds.Contains(id)
            ? id
            : throw value.Error($"names '{id}', which is not a station.{Spelling.Hint(id, scenario.StationIds)}");
    }
}
