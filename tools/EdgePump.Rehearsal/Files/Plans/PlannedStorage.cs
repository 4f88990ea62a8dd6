using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Files.Sites;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>
/// The tanks that float on one region, as one reservoir of a plan. Its level is the mean of theirs, weighted by area.
/// </summary>
internal sealed class PlannedStorage(Region region, SiteDraft draft)
{
    // The companion calls a level off its plan at 15 % of its range. This leaves a little room.
    private const double AllowedShare = 0.12;

    // The model's day cannot show how other hours of pumping change the flows, so this share of them counts as error.
    private const double UnseenErrorShare = 0.03;

    // A plan keeps this share of a tank's range clear of the levels at which its station gives up the plan.
    private const double ClearanceShare = 0.15;

    private static readonly int[] HorizonsH = [24, 12, 8, 6, 4];

    public static int ShortestHorizonH => HorizonsH[^1];

    public Region Region => region;

    public IReadOnlyList<Tank> Tanks { get; } = [.. region.Tanks];

    public double AreaM2 => Tanks.Sum(tank => tank.MeanAreaM2());

    /// <summary>Such as "tank T1" or "tanks T1, T2".</summary>
    public override string ToString() =>
        $"{(Tanks.Count > 1 ? "tanks" : "tank")} {string.Join(", ", Tanks.Select(tank => tank.Id))}";

    /// <summary>Its level when each of its tanks is at the given one.</summary>
    public double LevelM(Func<Tank, double> levelM) => Tanks.Sum(tank => tank.MeanAreaM2() * levelM(tank)) / AreaM2;

    /// <summary>1 for a station that fills it, -1 for one that draws from it, and 0 for any other.</summary>
    public int SignOf(PlannedStation station) => region.SignOf(station.Station.Pumps[0]);

    /// <summary>
    /// What leaves it in a state of the model's day, other than by the planned pumps. It is negative where more comes
    /// in by other ways than is used.
    /// </summary>
    public double DemandM3h(ModelState state, IEnumerable<PlannedStation> planned) =>
        planned.Sum(station => SignOf(station) * station.ModelFlowM3h(state)) - region.StoredM3h(state, draft.Network);

    /// <summary>
    /// Its levels at which a station's own tank stays clear of that station's limits, and not far below its start
    /// level. It allows for how far that tank strays from the others in the model's day, so there may be none.
    /// </summary>
    public (double LowM, double HighM) BandFor(PlannedStation station)
    {
        double AboveMeanM(ModelState state) => state.PressureM(station.Tank) - LevelM(state.PressureM);

        Settings settings = station.Station.Settings;
        double clearanceM = ClearanceShare * station.Tank.RangeM();
        double lowM = settings.Number(ParameterId.LevelMinM) + clearanceM - draft.Day.States.Min(AboveMeanM);
        double highM = Math.Min(
            settings.Number(ParameterId.LevelMaxM) - clearanceM, settings.Number(ParameterId.LevelStopM) + clearanceM);
        highM -= draft.Day.States.Max(AboveMeanM);
        double usualLowM = settings.Number(ParameterId.LevelStartM) - clearanceM - draft.Day.Mean(AboveMeanM);
        return (Math.Max(lowM, Math.Min(usualLowM, highM - clearanceM)), highM);
    }

    /// <summary>Its level at which a station that is left on level control starts to fill it, on average.</summary>
    public double StartLevelM(PlacedStation station) =>
        station.Settings.Number(ParameterId.LevelStartM)
        - draft.Day.Mean(state => state.PressureM(station.Tank!) - LevelM(state.PressureM));

    /// <summary>
    /// For how many hours the water balance keeps near the model's own levels, from any time of its day. Zero if it
    /// does not for the shortest horizon.
    /// </summary>
    public int HorizonH(IReadOnlyList<PlannedStation> planned)
    {
        IReadOnlyList<ModelState> states = draft.Day.States;
        double[] errorsM = BalanceErrorsM(planned);
        double pumpedM3h = planned.Where(each => SignOf(each) > 0).Sum(each => draft.Day.Mean(each.ModelFlowM3h));
        double DriftM(int hours)
        {
            IEnumerable<double> driftsM =
                from first in Enumerable.Range(0, states.Count)
                from last in Enumerable.Range(first, states.Count - first)
                where states[last].TimeS - states[first].TimeS <= 3600 * hours
                select Math.Abs(errorsM[last] - errorsM[first]);
            return driftsM.Max() + (UnseenErrorShare * pumpedM3h * hours / AreaM2);
        }

        return HorizonsH.FirstOrDefault(hours => DriftM(hours) <= AllowedShare * LevelM(tank => tank.RangeM()));
    }

    /// <summary>At each state of the model's day, the level that the water balance gives, less the model's.</summary>
    private double[] BalanceErrorsM(IReadOnlyList<PlannedStation> planned)
    {
        IReadOnlyList<ModelState> states = draft.Day.States;
        double[] errorsM = new double[states.Count];
        double levelM = LevelM(states[0].PressureM);
        for (int step = 1; step < states.Count; step++)
        {
            ModelState state = states[step - 1];
            double pumpedM3h = planned.Sum(station => SignOf(station) * station.PlannedFlowM3h(state));
            double hours = (states[step].TimeS - state.TimeS) / 3600;
            levelM += (pumpedM3h - DemandM3h(state, planned)) * hours / AreaM2;
            errorsM[step] = levelM - LevelM(states[step].PressureM);
        }

        return errorsM;
    }
}
