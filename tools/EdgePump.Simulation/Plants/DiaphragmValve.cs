using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The main valve of a pilot-operated PRV on the elastic plant. The solver's own PRV would cancel a pressure wave
/// within one step. This one is an orifice, q = c sqrt(h) at the drop h, which takes seconds to move, and which shuts
/// against reverse flow.
/// </summary>
/// <remarks>
/// With e the outlet pressure's error, B = a / (g A) the impedance of a pipe of the valve's bore, and T the lag:
/// <code>
/// correction = e (1 / (B sqrt(h)) + c / (2 h))     the change of c that would cancel e at once
/// T dc/dt    = rest + Gain correction - c
/// RestLags T d(rest)/dt = c - rest
/// </code>
/// That is proportional and integral action behind a lag. Both c and rest stay between shut and wide open.
/// </remarks>
internal sealed class DiaphragmValve
{
    private const double TypicalWaveSpeedMs = 1000;
    private const double Gain = 2;
    private const double RestLags = 2;

    // A smaller drop would make the correction boundless.
    private const double SmallestDropM = 1;

    // Below this share of its wide-open conductance, the valve is on its seat.
    private const double SeatedShare = 1e-6;

    private readonly HydraulicSolver _solver;
    private readonly Valve _valve;
    private readonly double _lagS;
    private readonly double _impedance;

    // The conductance c, in m3/s for each root of a metre, at a loss of one velocity head and when wide open.
    private readonly double _unitConductance;
    private readonly double _openConductance;
    private double _conductance;
    private double _restConductance;

    /// <summary>Takes the valve over in the solver's present state.</summary>
    public DiaphragmValve(HydraulicSolver solver, Valve valve, double lagS)
    {
        _solver = solver;
        _valve = valve;
        _lagS = lagS;
        double boreM2 = Physics.AreaM2(valve.DiameterM);
        double openLoss = Math.Max(valve.MinorLoss, ValveOpeningLaw.LossCoefficient(100));
        _impedance = TypicalWaveSpeedMs / (Physics.GravityMs2 * boreM2);
        _unitConductance = boreM2 * Math.Sqrt(2 * Physics.GravityMs2);
        _openConductance = _unitConductance / Math.Sqrt(openLoss);
        double flowM3s = solver.FlowM3s(valve);
        _conductance = flowM3s > 0 ? Math.Min(flowM3s / Math.Sqrt(Math.Max(DropM, 0)), _openConductance) : 0;
        _restConductance = _conductance;
    }

    private double DropM => _solver.HeadM(_valve.From) - _solver.HeadM(_valve.To);

    public void Step(double settingM, double stepS)
    {
        double errorM = settingM - _solver.PressureM(_valve.To);
        double dropM = Math.Max(DropM, SmallestDropM);
        double correction = errorM * ((1 / (_impedance * Math.Sqrt(dropM))) + (_conductance / (2 * dropM)));
        double wanted = Math.Clamp(_restConductance + (Gain * correction), 0, _openConductance);
        _conductance = FirstOrderLag.Step(_conductance, wanted, FirstOrderLag.Alpha(stepS, _lagS));
        _restConductance =
            FirstOrderLag.Step(_restConductance, _conductance, FirstOrderLag.Alpha(stepS, RestLags * _lagS));

        bool isShut = DropM < 0 || _conductance < SeatedShare * _openConductance;
        double rootOfLoss = isShut ? double.PositiveInfinity : _unitConductance / _conductance;
        _solver.SetValveLoss(_valve, rootOfLoss * rootOfLoss);
    }
}
