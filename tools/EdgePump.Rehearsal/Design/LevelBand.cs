using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// The levels at which a station starts and stops its first pump, and the step down to each further one.
/// </summary>
/// <param name="Reason">Where the levels come from, as the end of a sentence.</param>
internal sealed record LevelBand(Tank Tank, double StartM, double StopM, double StepM, string Reason)
{
    // These are shares of the tank's depth: the room that is kept at its top and bottom, and the usual and least band.
    private const double EdgeShare = 0.02;
    private const double UsualShare = 0.15;
    private const double NarrowestShare = 0.03;

    // Levels are set to the centimetre, and must stay apart in the shallowest tank too.
    private const double LeastGapM = 0.02;

    private const double AboveFullM = 0.1;

    /// <summary>
    /// The band of the model's own level switches, or else one that runs the pumps as the model does.
    /// </summary>
    /// <param name="tanks">The tanks that the pumps can fill. There is one at least, unless they have switches.</param>
    public static LevelBand Of(PumpGroup group, IReadOnlyList<Tank> tanks, ModelDay day)
    {
        if (group.Switches is [_, ..] switches)
        {
            return FromSwitches(switches);
        }

        // The pumps may rest only when no tank needs them, so they follow the one that is least full.
        Tank tank = tanks.MinBy(each => (day.HighestPressureM(each) - each.MinLevelM) / DepthM(each))!;
        double bandM = UsualShare * DepthM(tank);
        if (group.RunsAllDay)
        {
            const string Always = "from its usual level to the top, because the model pumps all day";
            double usualM = day.Mean(state => state.PressureM(tank));
            return Within(tank, Math.Min(usualM, tank.MaxLevelM - bandM), tank.MaxLevelM, bandM / 4, Always);
        }

        const string Timed = "around the levels of the model's day, because the model pumps by the clock";
        double stopM = day.HighestPressureM(tank);
        double startM = double.Lerp(day.LowestPressureM(tank), stopM, 0.5);
        return Within(tank, startM, stopM, bandM / 4, Timed);
    }

    /// <summary>The band, lowered if this much more water would not fit in the tank above its stop level.</summary>
    public LevelBand WithRoomFor(double volumeM3)
    {
        double highestStopM = Tank.LevelM(Tank.VolumeM3(Tank.MaxLevelM) - volumeM3);
        double halfFullM = double.Lerp(Tank.MinLevelM, Tank.MaxLevelM, 0.5);
        return Within(Tank, StartM, Math.Min(StopM, Math.Max(highestStopM, halfFullM)), StepM, Reason);
    }

    /// <summary>The level at which the station calls the tank empty. It lies below those of the model's day.</summary>
    public double MinM(ModelDay day, int pumps)
    {
        double edgeM = EdgeM(Tank);
        double lastStartM = StartM - ((pumps - 1) * StepM);
        double lowestM = Math.Min(lastStartM, day.LowestPressureM(Tank));
        double minM = Math.Min(double.Lerp(Tank.MinLevelM, lowestM, 0.5), Tank.MinLevelM + (5 * edgeM));
        return Math.Round(Math.Max(Math.Min(minM, StartM - (edgeM / 2)), 0), 2);
    }

    /// <summary>The level at which every pump stops with an alarm. It lies above those of the model's day.</summary>
    public double MaxM(ModelDay day)
    {
        double highestM = Math.Max(StopM, day.HighestPressureM(Tank));

        // Other sources fill some tanks until their float valves shut, which is no fault.
        bool isFullAtTimes = highestM > Tank.MaxLevelM - (EdgeShare * DepthM(Tank) / 2);
        return Math.Round(isFullAtTimes ? Tank.MaxLevelM + AboveFullM : double.Lerp(highestM, Tank.MaxLevelM, 0.5), 3);
    }

    private static double DepthM(Tank tank) => Math.Max(tank.MaxLevelM - tank.MinLevelM, 0.1);

    private static double EdgeM(Tank tank) => Math.Max(EdgeShare * DepthM(tank), LeastGapM);

    // A station steps its pumps evenly. The smallest of the model's steps starts no pump later than the model does.
    private static LevelBand FromSwitches(IReadOnlyList<LevelSwitch> switches)
    {
        LevelSwitch first = switches[0];
        double bandM = UsualShare * DepthM(first.Tank);
        double stopM = double.IsNaN(first.StopM) ? first.Tank.MaxLevelM : first.StopM;
        double startM = double.IsNaN(first.StartM) ? stopM - bandM : first.StartM;
        List<double> stepsM = [];
        for (int further = 1; further < switches.Count; further++)
        {
            stepsM.Add((startM - switches[further].StartM) / further);
            stepsM.Add((stopM - switches[further].StopM) / further);
        }

        double stepM = stepsM.Where(step => step >= 0).DefaultIfEmpty(bandM / 4).Min();
        return Within(first.Tank, startM, stopM, stepM, "as in the model's controls");
    }

    private static LevelBand Within(Tank tank, double startM, double stopM, double stepM, string reason)
    {
        double edgeM = EdgeM(tank);
        double narrowestM = Math.Max(NarrowestShare * DepthM(tank), LeastGapM);
        double lowestStartM = tank.MinLevelM + (2 * edgeM);
        double highestStopM = tank.MinLevelM + DepthM(tank) - edgeM;
        stopM = Math.Max(Math.Min(stopM, highestStopM), lowestStartM + narrowestM);
        startM = Math.Max(Math.Min(startM, stopM - narrowestM), lowestStartM);
        return new LevelBand(
            tank, Math.Round(startM, 2), Math.Round(stopM, 2), Math.Max(Math.Round(stepM, 2), 0.01), reason);
    }
}
