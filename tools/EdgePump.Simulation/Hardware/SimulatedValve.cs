using EdgePump.Control;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A motor-driven valve. It travels towards its target at a constant rate, and stays where it is when it has no power
/// or is stuck.
/// </summary>
internal sealed class SimulatedValve(Pipework pipework) : IValve
{
    private double _commandPct = pipework.ValvePct;

    public void Command(double openingPct) => _commandPct = openingPct;

    public double ReadOpeningPct() => pipework.ValvePct;

    /// <summary>Moves the valve for one step: to the station's command in Auto, and to a set opening in Hand.</summary>
    public void Travel(Selector selector, double stepS)
    {
        if (selector != Selector.Off && !pipework.IsValveStuck)
        {
            double targetPct = selector == Selector.Hand ? pipework.Spec.HandValvePct : _commandPct;
            double maxTravelPct = 100 * stepS / pipework.Spec.ValveStrokeS;
            pipework.ValvePct += Math.Clamp(targetPct - pipework.ValvePct, -maxTravelPct, maxTravelPct);
        }
    }
}
