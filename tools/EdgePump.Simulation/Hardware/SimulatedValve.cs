using EdgePump.Control;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// The actuator of a valve's stem or pilot. It travels towards its target at a constant rate, and stays where it is
/// when it is stuck. Without power a stem stays too, and a pilot goes to its <see cref="PilotFailure"/> position.
/// </summary>
internal sealed class SimulatedValve(Pipework pipework) : IValve
{
    private double? _commandPct;

    public void Command(double openingPct) => _commandPct = openingPct;

    public double ReadOpeningPct() => pipework.ValvePct;

    /// <summary>Moves the valve for one step: to the station's command in Auto, and to a set place in Hand.</summary>
    /// <param name="hasSignal">False while the board is off.</param>
    public void Travel(Selector selector, bool hasSignal, double stepS)
    {
        if (!hasSignal && pipework.Pilot is not null)
        {
            _commandPct = null;
        }

        if (!pipework.IsValveStuck && TargetPct(selector, hasSignal) is { } targetPct)
        {
            double maxTravelPct = 100 * stepS / pipework.Spec.ValveStrokeS;
            pipework.ValvePct += Math.Clamp(targetPct - pipework.ValvePct, -maxTravelPct, maxTravelPct);
        }
    }

    private double? TargetPct(Selector selector, bool hasSignal) => (selector, pipework.Pilot?.Spec.Failure) switch
    {
        (Selector.Hand, _) => pipework.HandValvePct,
        (_, PilotFailure.High) when !hasSignal => 100,
        (_, PilotFailure.Low) when !hasSignal => 0,
        (Selector.Off, _) => null,
        _ => _commandPct,
    };
}
