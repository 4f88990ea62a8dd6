using EdgePump.Bursts;

namespace EdgePump.Companion.Dashboard;

/// <summary>
/// The controls of a simulated site. When this service is registered, every page says that the site is simulated, and
/// offers a button that bursts or repairs a pipe. It is called from any thread.
/// </summary>
public interface IDemoControls
{
    /// <summary>The true place while a pipe is burst.</summary>
    SitePoint? OpenBurst { get; }

    void BurstPipe();

    void RepairPipe();
}
