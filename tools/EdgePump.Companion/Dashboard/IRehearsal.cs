using EdgePump.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.Dashboard;

/// <summary>What a person can do to a simulated site.</summary>
public enum DisturbanceKind
{
    /// <summary>A pipe bursts at once, which makes a pressure wave.</summary>
    Burst,

    /// <summary>A leak on a pipe grows over hours, and makes no wave.</summary>
    Leak,

    /// <summary>A hydrant at a junction is opened slowly.</summary>
    Hydrant,

    /// <summary>A station's board and pumps lose their power.</summary>
    PowerCut,

    /// <summary>A station loses its link to the broker.</summary>
    LinkCut,

    /// <summary>A sensor's tapping is blocked, so it keeps its present reading.</summary>
    BlockedSensor,
}

/// <summary>Something that is done to a simulated site.</summary>
/// <param name="Target">The id of a pipe, a junction or a station, or one of <see cref="IRehearsal.Sensors"/>.</param>
public sealed record Disturbance(DisturbanceKind Kind, string Target)
{
    /// <summary>The distance from the start of a pipe; null for its middle.</summary>
    public double? OffsetM { get; init; }

    /// <summary>The full flow at the pressure before it began; null for one that suits the place.</summary>
    public double? FlowM3h { get; init; }
}

/// <summary>A disturbance that is in force, with its offset and flow filled in.</summary>
/// <param name="Place">Where water is lost; null for a disturbance of a station.</param>
public sealed record ActiveDisturbance(int Id, Disturbance What, long SinceTMs, SitePoint? Place);

/// <summary>
/// The plant of a simulated site. When this service is registered, the dashboard has the Rehearsal page, which sets the
/// speed of time and disturbs the plant. It is called from any thread.
/// </summary>
public interface IRehearsal
{
    /// <summary>The pipes and nodes, where the map draws them.</summary>
    PipeNetwork Network { get; }

    /// <summary>The stations' sensors, each as the station's id, a slash and the signal's name.</summary>
    IReadOnlyList<string> Sensors { get; }

    /// <summary>How far the plant differs from the model that the estimators were given; 0 if not at all.</summary>
    double ModelErrorPct { get; }

    /// <summary>The simulated seconds that are wanted in a real one. Infinity is as fast as the machine goes.</summary>
    double Speed { get; set; }

    /// <summary>The simulated seconds that have lately passed in a real one.</summary>
    double ReachedSpeed { get; }

    /// <summary>Why the simulation has stopped for good; null while it runs.</summary>
    string? Failure { get; }

    /// <summary>The oldest first.</summary>
    IReadOnlyList<ActiveDisturbance> InForce { get; }

    /// <exception cref="InputException">There is no such target, or it cannot be disturbed like that.</exception>
    /// <exception cref="CannotCompleteException">The simulation has stopped.</exception>
    Task<ActiveDisturbance> DisturbAsync(Disturbance disturbance);

    /// <summary>Ends a disturbance, and returns false if it had ended already.</summary>
    /// <exception cref="CannotCompleteException">The simulation has stopped.</exception>
    Task<bool> UndoAsync(int id);
}
