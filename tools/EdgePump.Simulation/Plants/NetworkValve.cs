using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Connects a station's valve output to a valve of the network. A stem sets the valve's opening. A pilot sets the
/// pressure of a PRV, which goes on opening wide, regulating and shutting by itself.
/// </summary>
internal sealed class NetworkValve
{
    // The droop is that of the last step's flow. Where valves share a zone, a larger share of it would make them hunt.
    private const double LargestDroopAlpha = 0.2;

    private readonly Valve _valve;
    private readonly Pipework _pipework;
    private readonly double _boreM2;
    private double _lastTimeS = double.NaN;
    private double _settingM;
    private double _droopM;
    private DiaphragmValve? _diaphragm;

    public NetworkValve(Valve valve, Pipework pipework)
    {
        _valve = valve;
        _pipework = pipework;
        _boreM2 = Math.PI / 4 * valve.DiameterM * valve.DiameterM;
        if (pipework.Spec.GivenValvePct is null)
        {
            // A stem's opening is known only once the model has found its first state.
            pipework.StartValveAt(pipework.Pilot?.PositionPct(valve.Setting) ?? double.NaN);
        }
    }

    public void Apply(HydraulicSolver solver)
    {
        if (_pipework.Pilot is { } pilot)
        {
            ApplyPilot(solver, pilot);
        }
        else if (!double.IsNaN(_pipework.ValvePct))
        {
            solver.SetValveOpening(_valve, _pipework.ValvePct);
        }
    }

    /// <summary>After the first steady state: puts a stem that has no opening yet at the model's.</summary>
    public void Read(HydraulicSolver solver)
    {
        if (double.IsNaN(_pipework.ValvePct))
        {
            double velocityMs = Math.Abs(solver.FlowM3s(_valve)) / _boreM2;
            double dropM = Math.Abs(solver.HeadM(_valve.From) - solver.HeadM(_valve.To));
            double loss =
                velocityMs > 0 ? 2 * Physics.GravityMs2 * dropM / (velocityMs * velocityMs) : double.PositiveInfinity;
            _pipework.StartValveAt(ValveOpeningLaw.OpeningPct(loss));
        }
    }

    private void ApplyPilot(HydraulicSolver solver, Pilot pilot)
    {
        double stepS = solver.TimeS - _lastTimeS;
        _lastTimeS = solver.TimeS;
        double askedM = pilot.SettingM(_pipework.ValvePct);
        double droopM = pilot.DroopM(solver.FlowM3s(_valve), _boreM2);
        if (double.IsNaN(stepS) || stepS <= 0)
        {
            // No time has passed, so a steady state is wanted.
            _settingM = askedM;
            _diaphragm = null;
            solver.SetValveSetting(_valve, _settingM - _droopM);
            return;
        }

        double alpha = FirstOrderLag.Alpha(stepS, pilot.Spec.LagS);
        _droopM = FirstOrderLag.Step(_droopM, droopM, Math.Min(alpha, LargestDroopAlpha));
        if (solver is ElasticSolver)
        {
            _diaphragm ??= new DiaphragmValve(solver, _valve, pilot.Spec.LagS);
            _diaphragm.Step(askedM - _droopM, stepS);
        }
        else
        {
            _settingM = FirstOrderLag.Step(_settingM, askedM, alpha);
            solver.SetValveSetting(_valve, _settingM - _droopM);
        }
    }
}
