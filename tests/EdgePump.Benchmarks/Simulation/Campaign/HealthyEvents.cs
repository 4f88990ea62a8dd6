using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>What a town does to a sound station. Each event is of a size that a controller can survive.</summary>
internal sealed class HealthyEvents(PlantDesign design, RandomNetwork? network, int seed)
{
    private readonly SeededNoise _random = new(seed, "healthy events");

    // A station that estimates the end pressure, and has no sensor there, cannot see a change in the head loss.
    private bool IsBlind => design.Loop == ControlMode.Estimated && !design.Sensors.HasEnd;

    // A valve travels slowly, and a column of water cannot be stopped at once.
    private bool IsGentle => design.IsValve || design.Plant is PlantKind.Rigid or PlantKind.Elastic;

    /// <summary>Adds one or two events, and returns their names.</summary>
    public IEnumerable<string> AddTo(TomlTable scenario)
    {
        List<(double Weight, Func<TomlTable, string> Add)> choices =
        [
            (3, AddFire),
            (3, AddBurst),
            (IsBlind ? 0 : 3, AddClosure),
            (2, AddDemandStep),
            (1.5, AddSourceChange),
        ];
        Func<TomlTable, string> first = _random.PickByWeight(choices);
        choices.RemoveAll(choice => choice.Add == first);
        return _random.Chance(0.3) ? [first(scenario), _random.PickByWeight(choices)(scenario)] : [first(scenario)];
    }

    private TomlTable Timed(double temporaryShare)
    {
        var table = new TomlTable { ["at_s"] = _random.Whole(300, 3800) };
        if (_random.Chance(temporaryShare))
        {
            table["for_s"] = _random.Whole(400, 1800);
        }

        return table;
    }

    private double OutflowM3h(TomlTable table)
    {
        if (network is not null)
        {
            table["node"] = _random.Pick(network.Places);
        }

        double largestShare = design.IsValve || (IsBlind && network is not null) ? 0.15 : 0.4;
        return design.PeakM3h * _random.Uniform(0.25, 1) * largestShare;
    }

    private string AddFire(TomlTable scenario)
    {
        TomlTable draw = Timed(temporaryShare: 0.9);
        draw["over_s"] = IsGentle ? _random.Whole(45, 120) : _random.Whole(10, 60);
        draw["flow_m3h"] = OutflowM3h(draw);
        scenario.Append("draw", draw);
        return "fire";
    }

    private string AddBurst(TomlTable scenario)
    {
        TomlTable burst = Timed(temporaryShare: 0);
        burst["over_s"] = _random.Whole(IsGentle ? 2 : 0, 10);
        burst["coefficient"] = OutflowM3h(burst) / 3600 / Math.Sqrt(design.EndM);
        scenario.Append("burst", burst);
        return "burst";
    }

    private string AddClosure(TomlTable scenario)
    {
        TomlTable closure = Timed(temporaryShare: 0.4);
        closure["over_s"] = !IsGentle && _random.Chance(0.3) ? 0 : _random.Whole(60, 600);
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

    private string AddDemandStep(TomlTable scenario)
    {
        TomlTable step = Timed(temporaryShare: 0.5);
        step["kind"] = "demand";
        step["factor"] = Math.Round(1 + (_random.Sign() * _random.Uniform(0.3, 1) * (IsGentle ? 0.1 : 0.3)), 2);
        scenario.Append("event", step);
        return "demand step";
    }

    private string AddSourceChange(TomlTable scenario)
    {
        // The suction must stay clear of the dry-run trip.
        double riseM = _random.Sign() * _random.Uniform(1, 4);
        TomlTable change = Timed(temporaryShare: 0.5);
        change["kind"] = "source_rise";
        change["rise_m"] = Math.Round(Math.Max(riseM, design.SourceM > 0 ? 2 - design.SourceM : -2), 1);
        scenario.Append("event", change);
        return "source change";
    }
}
