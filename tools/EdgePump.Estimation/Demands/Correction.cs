using EdgePump.Common;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>The filter's update by one moment's readings.</summary>
internal sealed class Correction(StateModel model, DrivenNetwork driven, Belief belief, SensorNoise noise)
{
    private const double Gate = 3.5, Wild = 6;
    private const int MostPasses = 4, MostSwitches = 3, MostSwitchTrials = 12;

    /// <summary>Junctions of one zone do not quite move together, and a meter sees that as noise.</summary>
    private const double FlowNoiseShare = 0.005;

    private readonly Belief _before = new(model.Size);
    private readonly HashSet<int> _operatedLinks = [];
    private int _momentsMostlyWild = 1;

    /// <summary>A link whose opening is reported needs no guessing.</summary>
    public void Trust(int link) => _operatedLinks.Add(link);

    public IReadOnlyList<Sensor> Apply(Observation[] readings)
    {
        if (readings.Length == 0)
        {
            return [];
        }

        double[] sds = ForeseenSds(readings);
        for (int round = 0; round < MostSwitches && TrySwitch(readings, sds); round++)
        {
            sds = ForeseenSds(readings);
        }

        sds = AllowSourceJumps(readings, sds) ? ForeseenSds(readings) : sds;
        DoubtIfLost(readings, sds);
        belief.CopyTo(_before);
        Array.Sort(Surprises(readings, sds), readings);
        List<Sensor> wild = Update(readings, out bool wasLinear);
        for (int pass = 1; pass < MostPasses && !wasLinear; pass++)
        {
            wild = Update(readings, out wasLinear);
        }

        if (wild.Count == 0)
        {
            model.LearnScales(_before, belief);
        }

        return wild;
    }

    private double NoiseVariance(Observation reading)
    {
        double share =
            reading.Sensor.Quantity == Quantity.Flow ? FlowNoiseShare * reading.Sensor.ValueIn(driven.Solver) : 0;
        return Math.Pow(noise.Of(reading.Sensor), 2) + (share * share);
    }

    private double Error(Observation reading) => reading.Value - reading.Sensor.ValueIn(driven.Solver);

    private double[] ForeseenSds(Observation[] readings)
    {
        double[][] covariance = model.ToDrivers(belief.Covariance);
        return Array.ConvertAll(readings, reading =>
            Math.Sqrt(Vectors.Spread(covariance, driven.SlopesOf(reading.Sensor)) + NoiseVariance(reading)));
    }

    private double[] Surprises(Observation[] readings, double[] sds) =>
        [.. readings.Select((reading, index) => Math.Abs(Error(reading)) / sds[index])];

    /// <summary>
    /// Updates the belief as it was before this moment, linearised at the last solution, and solves again.
    /// </summary>
    private List<Sensor> Update(Observation[] readings, out bool wasLinear)
    {
        double[] solvedAt = model.ToDrivers(belief.Mean);
        double[] solved = Array.ConvertAll(readings, reading => reading.Sensor.ValueIn(driven.Solver));
        _before.CopyTo(belief);
        List<Sensor> wild = [];
        foreach ((int index, Observation reading) in readings.Index())
        {
            double[] slopes = model.ToTerms(driven.SlopesOf(reading.Sensor));
            if (belief.Update(slopes, reading.Value - Linear(index), NoiseVariance(reading), Gate) > Wild)
            {
                wild.Add(reading.Sensor);
            }
        }

        driven.Solve(belief.Mean);
        wasLinear = readings
            .Index()
            .All(each =>
                Math.Pow(each.Item.Sensor.ValueIn(driven.Solver) - Linear(each.Index), 2) < NoiseVariance(each.Item));
        driven.Linearise();
        return wild;

        double Linear(int index)
        {
            double[] moved = model.ToDrivers(belief.Mean);
            Vectors.AddScaled(moved, -1, solvedAt);
            return solved[index] + Vectors.Dot(driven.SlopesOf(readings[index].Sensor), moved);
        }
    }

    /// <summary>
    /// A station's new setpoint looks like a wild reading at its reservoir, but the other sensors bear it out.
    /// </summary>
    private bool AllowSourceJumps(Observation[] readings, double[] sds)
    {
        double[] surprises = Surprises(readings, sds);
        bool hasJumped = false;
        foreach ((int driver, Driver each) in model.Drivers.Index())
        {
            int gauge = each is Source { Node: Reservoir source }
                ? Array.FindIndex(readings, reading => reading.Sensor == Sensor.HeadAt(source))
                : -1;
            if (
                gauge >= 0
                && surprises[gauge] > Gate
                && Cost(SurprisesAfter(driver, Error(readings[gauge]))) < Cost(surprises) - Gate)
            {
                model.AllowJump(belief, driver, Error(readings[gauge]));
                hasJumped = true;
            }
        }

        return hasJumped;

        double[] SurprisesAfter(int driver, double jumpM) =>
            [
                .. readings.Zip(sds, (reading, sd) =>
                    (Error(reading) - (jumpM * driven.SlopesOf(reading.Sensor)[driver])) / sd),
            ];
    }

    // Once may be a fault of the telemetry; at the start, or twice running, it is the filter's.
    private void DoubtIfLost(Observation[] readings, double[] sds)
    {
        int wild = Surprises(readings, sds).Count(surprise => surprise > Wild);
        _momentsMostlyWild = wild >= 2 && 2 * wild > readings.Length ? _momentsMostlyWild + 1 : 0;
        if (_momentsMostlyWild >= 2)
        {
            double[] errorsM =
            [
                .. readings
                    .Where(each => each.Sensor.Quantity == Quantity.Head)
                    .Select(each => Math.Abs(Error(each)))
                    .Order(),
            ];
            model.Doubt(belief, errorsM.Length == 0 ? 0 : Math.Min(errorsM[errorsM.Length / 2], 20));
            _momentsMostlyWild = 0;
        }
    }

    /// <summary>
    /// A pump that switched a little earlier or later than the model's controls say is no change of demand.
    /// </summary>
    private bool TrySwitch(Observation[] readings, double[] sds)
    {
        double[] surprises = Surprises(readings, sds);
        Sensor[] wild = [.. readings.Where((_, index) => surprises[index] > Wild).Select(reading => reading.Sensor)];
        Link[] candidates =
        [
            .. driven.Run.SwitchedLinks.Where(link => !_operatedLinks.Contains(link.Index))
                .Where(link => wild.Length >= 2 || wild.Contains(Sensor.FlowIn(link)))
                .OrderBy(link => !wild.Contains(Sensor.FlowIn(link))).Take(MostSwitchTrials),
        ];
        if (candidates.Length == 0)
        {
            return false;
        }

        double costNow = Cost(surprises);
        (double cost, Link best) = candidates
            .Select(link => (CostIfSwitched(link, readings, sds), link))
            .MinBy(trial => trial.Item1);
        bool isBetter = cost < costNow - (Wild * Wild / 2);
        if (isBetter)
        {
            driven.Run.Switch(best);
        }

        driven.Solver.Settle();
        driven.Linearise();
        return isBetter;
    }

    private double CostIfSwitched(Link link, Observation[] readings, double[] sds)
    {
        Action undo = driven.Run.Switch(link);
        try
        {
            driven.Solver.Settle();
            return Cost(Surprises(readings, sds));
        }
        catch (CannotCompleteException)
        {
            return double.PositiveInfinity;
        }
        finally
        {
            undo();
        }
    }

    private static double Cost(double[] surprises) =>
        surprises.Sum(surprise => Math.Min(surprise * surprise, Wild * Wild));
}
