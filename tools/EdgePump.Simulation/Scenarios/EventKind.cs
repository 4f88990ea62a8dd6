namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// The <c>kind</c> of an <c>[[event]]</c> table. A file gives these names in snake case, so they must not change.
/// docs/network-engineer/scenarios.md describes each.
/// </summary>
internal enum EventKind
{
    Set,
    Command,
    Publish,
    Selector,
    Key,
    ResetButton,
    SensorFault,
    SensorError,
    Calibrator,
    PumpFault,
    DryRun,
    PowerCut,
    BoardDead,
    Stall,
    Link,
    LinkOutage,
    BrokerOutage,
    Partition,
    Companion,
    ClockStep,
    Demand,
    SourceRise,
    ValveStuck,
}
