using EdgePump.Cli.Output;
using EdgePump.Client;
using EdgePump.Estimation.Tuning;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>What <c>edgepump station tune</c> writes, as text or as one JSON document.</summary>
internal sealed class TuneReport(Terminal terminal, bool wantsJson, string chartPath)
{
    private const double ProgressIntervalS = 15;

    private double _lastProgressS;

    /// <summary>Notes the latest reading of a running test, every 15 s.</summary>
    public void Progress(StepSample sample, string? phase, double lengthS)
    {
        if (sample.TimeS < _lastProgressS + ProgressIntervalS)
        {
            return;
        }

        _lastProgressS = sample.TimeS;
        terminal.Note(
            $"  {sample.TimeS,4:0} of {lengthS:0} s  {phase,-8}  input {sample.InputPct:0.0} %  "
            + $"pressure {sample.OutputPct:0.00} % of span");
    }

    /// <summary>Shows the fit and the gains. As text they come at once, so a later refusal cannot lose them.</summary>
    public void Proposal(StepTestAnalysis analysis, bool allowsOvershoot)
    {
        StepFit fit = analysis.Fit;
        foreach (string doubt in fit.Warnings)
        {
            terminal.Warn(doubt);
        }

        if (wantsJson)
        {
            return;
        }

        terminal.Line(
            $"Gain {fit.Gain:0.000}, dead time {fit.DeadTimeS:0.0} s, time constant {fit.TimeConstantS:0.0} s, "
            + $"with {analysis.ResidualM:0.00} m unexplained. The plot is in {chartPath}.");

        // For safety, the rule may have been given a larger gain or dead time than the fitted one.
        PiProposal gains = analysis.Gains;
        string allowance = gains.DeadTimeS > fit.DeadTimeS || gains.Gain > fit.Gain
            ? $", allowing for a gain of {gains.Gain:0.00} and a dead time of {gains.DeadTimeS:0.#} s"
            : "";
        string overshoot = allowsOvershoot ? "20 %" : "no";
        string loop = analysis.Loop.Name;
        terminal.Line(
            $"Chien-Hrones-Reswick, {overshoot} overshoot: {loop}.kp {gains.Kp}, {loop}.ti_s {gains.TiS}{allowance}.");
    }

    /// <summary>Says what became of the gains. The revision is null if they were not applied.</summary>
    public void Outcome(StepTestAnalysis analysis, string station, IReadOnlyList<GainTrial> trials, long? revision)
    {
        if (wantsJson)
        {
            terminal.Json(new
            {
                Loop = analysis.Loop.Name,
                analysis.Fit.Gain,
                analysis.Fit.DeadTimeS,
                analysis.Fit.TimeConstantS,
                analysis.ResidualM,
                Doubts = analysis.Fit.Warnings,
                analysis.Gains.Kp,
                analysis.Gains.TiS,
                Checks = trials,
                Applied = revision is not null,
                Revision = revision,
                Chart = chartPath,
            });
        }
        else if (revision is not null)
        {
            terminal.Line(ChangeSender.AppliedMessage(station, revision.Value));
        }
        else if (analysis.MayApply)
        {
            string assignments = string.Join(' ', analysis.Settings.Select(each => $"{each.Key}={each.Value}"));
            terminal.Line($"Nothing was changed. To apply them: edgepump station set {station} {assignments}");
        }
        else
        {
            terminal.Line("Nothing was changed. The fit is in doubt, so repeat the test before you use these gains.");
        }
    }
}
