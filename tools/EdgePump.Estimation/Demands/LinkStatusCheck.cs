using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// Topology error detection for the demand filter. A pump or a controlled valve may switch a little earlier or later
/// than the model's controls say, and the large innovations that follow must not be taken for a change of demand.
/// </summary>
/// <remarks>
/// A switchable link is a suspect if its own flow reading is an outlier, or if any two readings are. The network is
/// solved with each suspect switched in turn. The misfit of a solution is the sum of min(n^2, 6^2) over the normalised
/// innovations n. The best switch is kept if it lowers that by more than <see cref="MinMisfitReduction"/>.
/// </remarks>
internal sealed class LinkStatusCheck(MeasurementModel model, Innovations innovations)
{
    /// <summary>Each suspect costs one solution of the network.</summary>
    private const int MaxSuspects = 12;

    /// <summary>This is half of what one outlier adds to the misfit.</summary>
    private const double MinMisfitReduction = Innovations.OutlierSds * Innovations.OutlierSds / 2;

    private readonly HashSet<int> _reportedLinks = [];

    /// <summary>Notes that a link's opening comes with the readings, so that it is never a suspect.</summary>
    public void MarkAsReported(int link) => _reportedLinks.Add(link);

    /// <summary>Switches the link that best explains the outliers, if any does. The network is left solved.</summary>
    /// <param name="innovationSds">The standard deviation of each reading's innovation.</param>
    /// <returns>Whether a link was switched.</returns>
    public bool TrySwitchOneLink(Observation[] readings, double[] innovationSds)
    {
        double[] normalised = innovations.Normalised(readings, innovationSds);
        Link[] suspects = Suspects(readings, normalised);
        if (suspects.Length == 0)
        {
            return false;
        }

        double presentMisfit = Innovations.TruncatedChiSquare(normalised);
        (Link best, double bestMisfit) = suspects
            .Select(link => (Link: link, Misfit: MisfitIfSwitched(link, readings, innovationSds)))
            .MinBy(trial => trial.Misfit);
        bool isBetter = bestMisfit < presentMisfit - MinMisfitReduction;
        if (isBetter)
        {
            model.Run.Switch(best);
        }

        // The solver still holds the last trial's solution.
        model.Solver.Settle();
        model.Linearise();
        return isBetter;
    }

    /// <summary>The links worth trying. Those whose own flow reading is an outlier come first.</summary>
    private Link[] Suspects(Observation[] readings, double[] normalised)
    {
        Sensor[] outliers =
        [
            .. readings
                .Where((_, index) => normalised[index] > Innovations.OutlierSds)
                .Select(reading => reading.Sensor),
        ];
        bool HasOutlyingFlow(Link link) => outliers.Contains(Sensor.FlowIn(link));

        IEnumerable<Link> unreported = model.Run.SwitchedLinks.Where(link => !_reportedLinks.Contains(link.Index));
        IEnumerable<Link> suspects = outliers.Length >= 2 ? unreported : unreported.Where(HasOutlyingFlow);
        return [.. suspects.OrderByDescending(HasOutlyingFlow).Take(MaxSuspects)];
    }

    private double MisfitIfSwitched(Link link, Observation[] readings, double[] innovationSds)
    {
        Action undo = model.Run.Switch(link);
        try
        {
            model.Solver.Settle();
            return Innovations.TruncatedChiSquare(innovations.Normalised(readings, innovationSds));
        }
        catch (CannotCompleteException)
        {
            // The network has no solution with the link switched.
            return double.PositiveInfinity;
        }
        finally
        {
            undo();
        }
    }
}
