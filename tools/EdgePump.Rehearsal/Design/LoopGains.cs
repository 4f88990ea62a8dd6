using EdgePump.Rehearsal.Bursts;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// First gains for a station's loops, from what the model says of its plant. A loop whose plant has the gain K, the
/// time constant T and the dead time L gets Skogestad's PI gains for a closed-loop time constant Tc:
/// <code>
/// Kp = T / (K (Tc + L))        Ti = T
/// </code>
/// K is in percent of the span for each percent of output. <see cref="GainSearch"/> then tries them with water hammer.
/// </summary>
internal static class LoopGains
{
    // The stations keep their default control.span_m.
    private const double SpanM = 80;

    // The discharge loop settles with this time constant. Its sampling and averaging add the dead time.
    private const double DischargeLoopS = 10;
    private const double DischargeDeadTimeS = 1.5;

    // Half of the end loop's period, and the time that a reading takes by MQTT.
    private const double EndDeadTimeS = 3.5;

    // A zone's pressure follows its inlet once a wave has gone through it and back twice.
    private const double WaveCrossings = 4;

    /// <summary>The discharge loop of pumps. The head H0 n^2 is steepest at full speed, where K is 2 H0.</summary>
    public static IEnumerable<(string, object)> ForSpeed(PumpGroup group, double speedLagS)
    {
        // At a given flow, the head of a pump of constant power goes with the cube of its speed.
        double headPerSpeedM = group.Law.IsConstantPower
            ? 3 * group.Duties.Max(state => state.HeadM(group.Outlet) - state.HeadM(group.Inlet))
            : 2 * group.Law.ShutOffHeadM;
        return ForDischarge(headPerSpeedM, speedLagS);
    }

    /// <param name="headPerOutputM">What the discharge would gain from no output to full output, at this slope.</param>
    /// <param name="lagS">The actuator's time constant.</param>
    public static IEnumerable<(string, object)> ForDischarge(double headPerOutputM, double lagS)
    {
        double kp = lagS / (headPerOutputM / SpanM * (DischargeLoopS + DischargeDeadTimeS));
        return [("discharge.kp", Rounded(kp)), ("discharge.ti_s", lagS)];
    }

    /// <summary>
    /// The end loop of a cascade. Its plant is the closed discharge loop, with K = 1, and then the main.
    /// </summary>
    /// <param name="wayM">The length of pipe from the station to the end sensor.</param>
    public static IEnumerable<(string, object)> ForEnd(double wayM)
    {
        double deadTimeS = EndDeadTimeS + (WaveCrossings * wayM / BurstListeners.WaveSpeedMs);
        double closedLoopS = 2 * deadTimeS;
        return [("end.kp", Rounded(DischargeLoopS / (closedLoopS + deadTimeS))), ("end.ti_s", DischargeLoopS)];
    }

    /// <summary>A gain as a technician would enter it.</summary>
    public static double Rounded(double kp) => Math.Clamp(Math.Round(kp, 3), 0.001, 20);
}
