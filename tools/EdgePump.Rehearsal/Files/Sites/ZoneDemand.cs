using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>
/// What the simulated plant uses in a region, without its noise, at any time from 0 s on. It has the plant's own
/// differences from the model.
/// </summary>
internal sealed class ZoneDemand
{
    private const double LongestRampS = 900;

    private readonly TimeOptions _times;
    private readonly DemandSpec _spec;
    private readonly Category[] _categories;
    private readonly double _steadyM3h;

    public ZoneDemand(Region region, SiteDraft draft)
    {
        Scenario design = draft.Design;
        PipeNetwork network = draft.Network;
        var error = new ModelError(design.Network!, design.Seed);
        _times = network.Times;
        _spec = design.Demand;
        _categories =
        [
            .. from junction in region.Junctions
               from demand in junction.Demands
               let baseM3h = 3600 * demand.BaseM3s * network.Options.DemandMultiplier * error.DemandFactor(junction)
               group baseM3h by demand.Pattern into bases
               select new Category(bases.Key, bases.Sum(), bases.Sum(each => each * each)),
        ];

        // Emitters add to the demands, and low pressures take from them. The stations may mend the latter.
        double BeyondDemandsM3h(ModelState state) =>
            region.InflowM3h(state) - region.StoredM3h(state, network) - region.Junctions.Sum(state.DemandM3h);
        bool IsLasting(Draw draw) =>
            draw.Onset is { AtS: <= 0, UntilS: double.PositiveInfinity }
            && region.Junctions.Any(junction => junction.Id == draw.Node);

        double emittedM3h = Math.Max(draft.Day.Mean(BeyondDemandsM3h), 0);
        _steadyM3h = emittedM3h + design.Draws.Where(IsLasting).Sum(draw => draw.FlowM3h);
    }

    /// <summary>The flow, and the root of the summed squares of the demands in it, by which their noise adds.</summary>
    public (double FlowM3h, double RootSumM3h) At(double timeS)
    {
        double flowM3h = 0;
        double squares = 0;
        double scale = _spec.FactorAt(timeS);
        foreach (Category category in _categories)
        {
            double factor = scale * (category.Pattern is { } pattern ? FactorAt(pattern, timeS) : 1);
            flowM3h += factor * category.BaseM3h;
            squares += factor * factor * category.SquaredBases;
        }

        return (flowM3h + _steadyM3h, Math.Sqrt(squares));
    }

    // As in the plant, a ramp is centred on the boundary of two periods. The added cycle gives each a period before it.
    private double FactorAt(Pattern pattern, double timeS)
    {
        double rampS = Math.Min(LongestRampS, _times.PatternStepS);
        double cycleS = (double)pattern.Factors.Count * _times.PatternStepS;
        double fromRampS = timeS + _times.PatternStartS + (rampS / 2) + cycleS;
        return pattern.FactorIn((long)(fromRampS / _times.PatternStepS), fromRampS % _times.PatternStepS / rampS);
    }

    /// <summary>The demands that follow one pattern.</summary>
    private sealed record Category(Pattern? Pattern, double BaseM3h, double SquaredBases);
}
