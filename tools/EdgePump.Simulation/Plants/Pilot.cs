using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The pilot of a simulated pressure-reducing valve. At the position u, in percent, and the velocity v in the valve's
/// bore, it asks for the outlet pressure
/// <code>
/// p = low stop + (high stop - low stop) u / 100 + ErrorM - DroopM v
/// </code>
/// The stops are mechanical, so they are those of the station's first settings.
/// </summary>
internal sealed class Pilot(PilotSpec spec, Settings settings)
{
    private readonly double _lowStopM = settings.Number(ParameterId.ValvePilotMinM) + spec.ErrorM;
    private readonly double _highStopM = settings.Number(ParameterId.ValvePilotMaxM) + spec.ErrorM;

    public PilotSpec Spec => spec;

    /// <summary>The pressure that it asks for at no flow.</summary>
    public double SettingM(double positionPct) => double.Lerp(_lowStopM, _highStopM, positionPct / 100);

    /// <summary>The position that comes nearest to this setting.</summary>
    public double PositionPct(double settingM) =>
        Math.Clamp(100 * (settingM - _lowStopM) / (_highStopM - _lowStopM), 0, 100);

    public double DroopM(double flowM3s, double boreM2) => spec.DroopM * Math.Max(flowM3s, 0) / boreM2;
}
