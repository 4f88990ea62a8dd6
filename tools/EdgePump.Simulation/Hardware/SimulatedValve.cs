using EdgePump.Control;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>A motor-driven valve, which stays where it is when it has no power or no command.</summary>
internal sealed class SimulatedValve(Pipework pipework) : IValve
{
    private double _commandPct = pipework.ValvePct;

    public void Command(double openingPct) => _commandPct = openingPct;

    public double ReadOpeningPct() => pipework.ValvePct;

    public void Travel(Selector selector, double stepS)
    {
        if (selector != Selector.Off && !pipework.IsValveStuck)
        {
            double targetPct = selector == Selector.Hand ? pipework.Spec.HandValvePct : _commandPct;
            double mostPct = 100 * stepS / pipework.Spec.ValveStrokeS;
            pipework.ValvePct += Math.Clamp(targetPct - pipework.ValvePct, -mostPct, mostPct);
        }
    }
}
