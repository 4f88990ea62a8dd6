using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Designs a station whose pumps fill a tank. Its drives start and stop slowly enough for the main: to change the flow
/// Q in a time T takes a head of I Q / T, where I is the sum of L / (g A) along the pipes to open water on each side.
/// </summary>
internal static class LevelStation
{
    private const double AllowedSurgeM = 4;
    private const double ShortestLagS = 10;
    private const double LongestLagS = 60;

    // Tanks that hold less than this many hours' pumping pass through their usual band of levels in under 9 minutes.
    private const double LeastStoreH = 1;
    private const double MostlyFullShare = 0.5;

    // The stations run the pumps a little otherwise than the model, so a level that moves by less than this there may
    // stand still here.
    private const double StillM = 0.1;
    private const double ShortestFlatS = 1200;
    private const double SampleS = 300;

    /// <summary>
    /// Whether a level can tell these pumps when to run. It cannot if the model pumps all day against small tanks that
    /// mostly stand full. The pumps then supply the zone themselves, and the tanks would be empty before they restart.
    /// </summary>
    public static bool Suits(PumpGroup group, IReadOnlyList<Tank> tanks, ModelDay day)
    {
        double storeM3 = tanks.Sum(tank => tank.MeanAreaM2() * tank.RangeM());
        bool suppliesDirectly = group is { RunsAllDay: true, Outlet: Junction }
            && storeM3 < LeastStoreH * day.Mean(group.FlowM3h)
            && tanks.All(tank => day.ShareOfDayFull(tank) > MostlyFullShare);
        return group.Switches.Count > 0 || (tanks.Count > 0 && !suppliesDirectly);
    }

    /// <param name="tanks">The tanks of the zone that the pumps deliver into.</param>
    public static DesignedStation Design(PumpGroup group, IReadOnlyList<Tank> tanks, string id, DesignContext context)
    {
        ModelDay day = context.Day;
        double lagS = SpeedLagS(group, day.Network);

        // Pumps that are told to stop deliver no more than this while they run down.
        double runDownM3 = group.MostRunning * group.PumpFlowM3h() * lagS / 3600;
        LevelBand band = LevelBand.Of(group, tanks, day).WithRoomFor(runDownM3);
        double minM = band.MinM(day, group.MostRunning);
        StationSpec station = PumpHardware.StationOf(group, id, day, lagS);
        SettingsLayer settings = station.Settings.With(
            ("control.mode", "level"),
            ("level.source", context.Sensors.At(band.Tank)),
            ("level.start_m", band.StartM),
            ("level.stop_m", band.StopM),
            ("level.step_m", band.StepM),
            ("level.min_m", minM),
            ("level.max_m", band.MaxM(day)),
            ("level.flat_s", FlatS(band.Tank, day)),
            ("pump.max_speed_pct", station.HandSpeedPct),
            ("pump.min_speed_pct", Math.Min(station.HandSpeedPct, 60)),
            ("check.shared_main", true));

        // A pump that delivers straight into a tank, or at a node with no pressure, has none to measure.
        bool hasPressure = group.Duties.All(state => state.PressureM(group.Outlet) >= Instruments.LeastPressureM);
        settings = group.Outlet is Junction && hasPressure
            ? settings.WithDischarge(day.LowestPressureM(group.Outlet), HighestDischargeM(group, band, day))
            : settings.With("discharge.channel", 0);
        return new DesignedStation(
            station with { Binding = station.Binding with { Tank = band.Tank.Id }, Settings = settings },
            $"Fills tank {band.Tank.Id} from {band.StartM} to {band.StopM} m with {group}, {band.Reason}.")
        {
            Warnings = day.FirstDownTo(band.Tank, minM) is { } empty ? [EmptyWarning(band.Tank, empty, id)] : [],
        };
    }

    private static string EmptyWarning(Tank tank, ModelState empty, string id) =>
        $"In the model's own day {tank} is empty at {TimeOptions.Format((long)empty.TimeS)}, "
        + $"so expect a level alarm from station {id}.";

    /// <summary>The pressure with every pump running into a full tank, which the model's day may not include.</summary>
    private static double HighestDischargeM(PumpGroup group, LevelBand band, ModelDay day)
    {
        double highestM = day.HighestPressureM(group.Outlet);
        var solver = new SteadySolver(day.Network);
        foreach (Pump pump in group.Pumps.Take(group.MostRunning))
        {
            solver.SetPumpSpeed(pump, group.TopSpeedPct / 100);
        }

        solver.SetSourceHead(band.Tank, band.Tank.ElevationM + band.StopM);
        solver.Settle();
        double fullM = solver.PressureM(group.Outlet);

        // A pump of constant power gives any head at all against a shut main.
        return group.Law.IsConstantPower ? Math.Clamp(fullM, highestM, 1.5 * highestM) : Math.Max(fullM, highestM);
    }

    /// <summary>The longest time for which the tank's level nearly stands still in the model's day.</summary>
    private static double FlatS(Tank tank, ModelDay day)
    {
        int samples = (int)(ModelDay.DurationS / SampleS);
        double[] levelsM = [.. Enumerable.Range(0, samples).Select(sample => day.LevelM(tank, sample * SampleS))];
        int StillFrom(int first) => levelsM.Skip(first).TakeWhile(m => Math.Abs(m - levelsM[first]) < StillM).Count();

        return Math.Max(SampleS * Enumerable.Range(0, samples).Max(StillFrom), ShortestFlatS);
    }

    private static double SpeedLagS(PumpGroup group, PipeNetwork network)
    {
        double InertiaFrom(Node node)
        {
            PipePaths paths = PipePaths.ByInertia(network, node);
            IEnumerable<Node> openWater = network.Nodes.Where(each => each is not Junction);
            return openWater.Select(paths.To).Where(double.IsFinite).DefaultIfEmpty(0).Min();
        }

        double inertia = InertiaFrom(group.Inlet) + InertiaFrom(group.Outlet);
        double lagS = inertia * group.PumpFlowM3h() / 3600 / AllowedSurgeM;
        return Math.Ceiling(Math.Clamp(lagS, ShortestLagS, LongestLagS));
    }
}
