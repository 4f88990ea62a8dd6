namespace EdgePump.Estimation.Tuning;

/// <summary>
/// PI gains for a first-order plant with dead time, by the Chien-Hrones-Reswick rule for setpoint changes.
/// </summary>
/// <remarks>
/// With the plant's gain K, dead time L and time constant T:
/// <code>
///   no overshoot:     Kp = 0.35 T / (K L),  Ti = 1.17 T
///   20 % overshoot:   Kp = 0.6 T / (K L),   Ti = T
/// </code>
/// L is taken to be at least T / 10, and both L and T to be at least the loop's period.
/// </remarks>
/// <param name="Kp">The proportional gain, in percent of the output's span per percent of the measurement's.</param>
/// <param name="TiS">The integral time.</param>
/// <param name="Gain">The K that the rule was given, which may be larger than the fitted one.</param>
/// <param name="DeadTimeS">The L that the rule was given, which may be longer than the fitted one.</param>
public sealed record PiProposal(double Kp, double TiS, double Gain, double DeadTimeS)
{
    private const double MaxKp = 20;
    private const double MinTiS = 0.5;
    private const double MaxTiS = 3600;

    /// <summary>
    /// By day, friction and neighbouring stations absorb part of a step. At night the end pressure follows the
    /// discharge almost in full, and the outer loop of a cascade must be stable then too.
    /// </summary>
    private const double MinCascadeGain = 0.9;

    /// <summary>The gains for the plant that a step test has identified.</summary>
    /// <param name="loopPeriodS">The time between two steps of the control loop.</param>
    /// <param name="allowsOvershoot">True for the rule with 20 % overshoot, false for the one with none.</param>
    /// <param name="isCascadeOuter">True for an end-pressure loop that sets the discharge setpoint.</param>
    public static PiProposal For(
        StepFit fit,
        double loopPeriodS,
        bool allowsOvershoot = false,
        bool isCascadeOuter = false)
    {
        double gain = Math.Max(fit.Gain, isCascadeOuter ? MinCascadeGain : 0);
        return For(gain, fit.DeadTimeS, fit.TimeConstantS, loopPeriodS, allowsOvershoot);
    }

    internal static PiProposal For(
        double gain,
        double deadTimeS,
        double timeConstantS,
        double loopPeriodS,
        bool allowsOvershoot)
    {
        // The rule's Kp grows without bound as the dead time shrinks, and no loop acts sooner than its own period.
        double usedDeadTimeS = Math.Max(deadTimeS, Math.Max(loopPeriodS, timeConstantS / 10));

        // With a time constant below the period, the rule would give an integrator that overshoots at every step.
        double usedTimeConstantS = Math.Max(timeConstantS, loopPeriodS);
        double kp = (allowsOvershoot ? 0.6 : 0.35) * usedTimeConstantS / (gain * usedDeadTimeS);
        double tiS = (allowsOvershoot ? 1 : 1.17) * usedTimeConstantS;
        return new PiProposal(
            Math.Round(Math.Min(kp, MaxKp), 3), Math.Round(Math.Clamp(tiS, MinTiS, MaxTiS), 1), gain, usedDeadTimeS);
    }
}
