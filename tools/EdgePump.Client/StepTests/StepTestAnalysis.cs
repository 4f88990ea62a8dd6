using EdgePump.Estimation.Tuning;
using EdgePump.Protocol;

namespace EdgePump.Client;

/// <summary>
/// The result of a step test: a first-order lag with dead time fitted to the response, PI gains for it by the
/// Chien-Hrones-Reswick rule, and the verdict on whether those gains may be sent. The command line and the dashboard
/// both take their verdict from here.
/// </summary>
public sealed class StepTestAnalysis
{
    private StepTestAnalysis(TunedLoop loop, StepFit fit, PiProposal gains)
    {
        Loop = loop;
        Fit = fit;
        Gains = gains;
    }

    /// <summary>The loop that was tested.</summary>
    public TunedLoop Loop { get; }

    /// <summary>The fitted gain, dead time and time constant, and any reasons to doubt them.</summary>
    public StepFit Fit { get; }

    /// <summary>The proposed proportional gain and integral time.</summary>
    public PiProposal Gains { get; }

    /// <summary>The root mean square of the difference between the readings and the fit.</summary>
    public double ResidualM => Loop.ToMetres(Fit.ResidualPct);

    /// <summary>False if the fit is in doubt: the pressure had not settled, or the readings were too noisy.</summary>
    public bool MayApply => Fit.Warnings.Count == 0;

    /// <summary>The gains by the names of their parameters, such as <c>end.kp</c>, as a person types them.</summary>
    public IReadOnlyDictionary<string, string> Settings => new Dictionary<string, string>
    {
        [$"{Loop.Name}.kp"] = NumberText.Format(Gains.Kp),
        [$"{Loop.Name}.ti_s"] = NumberText.Format(Gains.TiS),
    };

    /// <summary>Analyses a test that a station ran.</summary>
    /// <param name="recording">A test that has ended.</param>
    /// <param name="allowsOvershoot">True for the quicker rule, with about 20 % overshoot.</param>
    /// <exception cref="CannotCompleteException">
    /// The test was not completed, or its readings show no response to a step.
    /// </exception>
    public static StepTestAnalysis OfRecording(StepTestRecording recording, bool allowsOvershoot = false)
    {
        recording.RequireComplete();
        return OfSamples(recording.Samples, TunedLoop.Of(recording.Config, recording.Loop), allowsOvershoot);
    }

    /// <summary>Analyses a step that was logged by other means.</summary>
    /// <param name="samples">The readings before and after one step.</param>
    /// <param name="loop">The loop that was tested.</param>
    /// <param name="allowsOvershoot">True for the quicker rule, with about 20 % overshoot.</param>
    /// <exception cref="CannotCompleteException">The readings show no response to a step.</exception>
    public static StepTestAnalysis OfSamples(
        IEnumerable<StepSample> samples, TunedLoop loop, bool allowsOvershoot = false)
    {
        var fit = StepFit.Of(samples);
        var gains = PiProposal.For(fit, loop.PeriodS, allowsOvershoot, loop.IsCascadeOuter);
        return new StepTestAnalysis(loop, fit, gains);
    }
}
