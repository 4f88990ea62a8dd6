using EdgePump.Bursts;

namespace EdgePump.Companion.Dashboard;

/// <summary>
/// With this registered, every page says that it is simulated and offers its buttons. Called from any thread.
/// </summary>
public interface IDemoControls
{
    /// <summary>The true place while a pipe is burst.</summary>
    SitePoint? OpenBurst { get; }

    void BurstPipe();

    void RepairPipe();
}
