using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>
/// Draws normal disturbances for a campaign run without a fault: a fire, a burst, a closing valve, a step in demand or
/// a change at the source. Each is of a size that a controller can survive.
/// </summary>
internal sealed class HealthyEvents(PlantDesign design, RandomNetwork? network, int seed)
{
    private readonly SeededRandom _random = new(seed, "healthy events");

    // A station that estimates the end pressure, and has no sensor there, cannot see a change in the head loss.
    private bool CannotSeeHeadLoss => design.Loop == ControlMode.Estimated && !design.Sensors.HasEnd;

    // A valve travels slowly, and a column of water cannot be stopped at once.
    private bool NeedsGentleEvents => design.IsValve || design.Plant is PlantKind.Rigid or PlantKind.Elastic;

    /// <summary>Adds one or two events, and returns their names.</summary>
    public IEnumerable<string> AddTo(EditableTable scenario)
    {
        List<(double Weight, Func<EditableTable, string> Add)> choices =
        [
            (3, AddFire),
            (3, AddBurst),
            (CannotSeeHeadLoss ? 0 : 3, AddClosure),
            (2, AddDemandStep),
            (1.5, AddSourceChange),
        ];
        Func<EditableTable, string> first = _random.PickByWeight(choices);
        choices.RemoveAll(choice => choice.Add == first);
        bool hasSecond = _random.Chance(0.3);
        List<string> names = [first(scenario)];
        if (hasSecond)
        {
            Func<EditableTable, string> second = _random.PickByWeight(choices);
            names.Add(second(scenario));
        }

        return names;
    }

    private EditableTable Timed(double temporaryChance)
    {
        var table = new EditableTable { ["at_s"] = _random.Integer(300, 3800) };
        if (_random.Chance(temporaryChance))
        {
            table["for_s"] = _random.Integer(400, 1800);
        }

        return table;
    }

    private double OutflowM3h(EditableTable table)
    {
        if (network is not null)
        {
            table["node"] = _random.Pick(network.Places);
        }

        double largestShare = design.IsValve || (CannotSeeHeadLoss && network is not null) ? 0.15 : 0.4;
        return design.PeakM3h * _random.Uniform(0.25, 1) * largestShare;
    }

    private string AddFire(EditableTable scenario)
    {
        EditableTable draw = Timed(temporaryChance: 0.9);
        draw["over_s"] = NeedsGentleEvents ? _random.Integer(45, 120) : _random.Integer(10, 60);
        draw["flow_m3h"] = OutflowM3h(draw);
        scenario.Append("draw", draw);
        return "fire";
    }

    private string AddBurst(EditableTable scenario)
    {
        EditableTable burst = Timed(temporaryChance: 0);
        burst["over_s"] = _random.Integer(NeedsGentleEvents ? 2 : 0, 10);
        burst["coefficient"] = OutflowM3h(burst) / 3600 / Math.Sqrt(design.EndM);
        scenario.Append("burst", burst);
        return "burst";
    }

    private string AddClosure(EditableTable scenario)
    {
        EditableTable closure = Timed(temporaryChance: 0.4);
        closure["over_s"] = !NeedsGentleEvents && _random.Chance(0.3) ? 0 : _random.Integer(60, 600);
        if (network is null)
        {
            closure["resistance_factor"] = Math.Round(_random.Uniform(1.2, 2.5), 2);
        }
        else
        {
            closure["valve"] = RandomNetwork.LoopValve;
        }

        scenario.Append("closure", closure);
        return "closing valve";
    }

    private string AddDemandStep(EditableTable scenario)
    {
        EditableTable step = Timed(temporaryChance: 0.5);
        step["kind"] = "demand";
        double largestStep = NeedsGentleEvents ? 0.1 : 0.3;
        step["factor"] = Math.Round(1 + (_random.Sign() * _random.Uniform(0.3, 1) * largestStep), 2);
        scenario.Append("event", step);
        return "demand step";
    }

    private string AddSourceChange(EditableTable scenario)
    {
        // The suction must stay clear of the dry-run trip.
        double riseM = _random.Sign() * _random.Uniform(1, 4);
        EditableTable change = Timed(temporaryChance: 0.5);
        change["kind"] = "source_rise";
        change["rise_m"] = Math.Round(Math.Max(riseM, design.SourceM > 0 ? 2 - design.SourceM : -2), 1);
        scenario.Append("event", change);
        return "source change";
    }
}
