namespace EdgePump.Estimation.Tuning;

/// <summary>PI gains by the Chien-Hrones-Reswick rule for a change of setpoint.</summary>
/// <param name="Gain">The plant gain that the rule was given.</param>
/// <param name="DeadTimeS">The dead time that the rule was given.</param>
public sealed record PiProposal(double Kp, double TiS, double Gain, double DeadTimeS)
{
    private const double LargestKp = 20;

    // Friction and the neighbours hide part of a step by day. At night the far end follows the discharge almost in
    // full.
    private const double LeastCascadeGain = 0.9;

    /// <param name="loopPeriodS">The time between the loop's steps.</param>
    /// <param name="allowsOvershoot">True for the rule with 20 % overshoot, false for the one with none.</param>
    /// <param name="isCascadeOuter">True for an end loop that sets the discharge setpoint.</param>
    public static PiProposal For(
        StepFit fit,
        double loopPeriodS,
        bool allowsOvershoot = false,
        bool isCascadeOuter = false) =>
        For(
            Math.Max(fit.Gain, isCascadeOuter ? LeastCascadeGain : 0),
            fit.DeadTimeS,
            fit.TimeConstantS,
            loopPeriodS,
            allowsOvershoot);

    internal static PiProposal For(
        double gain,
        double deadTimeS,
        double timeConstantS,
        double loopPeriodS,
        bool allowsOvershoot)
    {
        // The rule's gain grows without bound as the dead time shrinks, and no loop acts sooner than its own period.
        double usedS = Math.Max(deadTimeS, Math.Max(loopPeriodS, timeConstantS / 10));

        // A lag shorter than that makes the rule an integrator that overshoots at every step.
        double lagS = Math.Max(timeConstantS, loopPeriodS);
        double kp = (allowsOvershoot ? 0.6 : 0.35) * lagS / (gain * usedS);
        double tiS = (allowsOvershoot ? 1 : 1.17) * lagS;
        return new PiProposal(
            Math.Round(Math.Min(kp, LargestKp), 3), Math.Round(Math.Clamp(tiS, 0.5, 3600), 1), gain, usedS);
    }
}
