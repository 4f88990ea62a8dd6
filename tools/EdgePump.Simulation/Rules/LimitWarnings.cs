using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Rules;

/// <summary>
/// Compares the stations' limits with the steady states of a scenario's network model, to find before a run those that
/// the network breaks whatever the station does.
/// </summary>
public sealed class LimitWarnings
{
    private const int HourS = 3600;
    private const int LongestSearchH = 24;

    private readonly Scenario _scenario;
    private readonly PipeNetwork _model;

    private LimitWarnings(Scenario scenario, PipeNetwork model)
    {
        _scenario = scenario;
        _model = model;
    }

    /// <summary>One sentence for each such limit. The lumped plant has no model, and gives none.</summary>
    public static IReadOnlyList<string> Find(Scenario scenario)
    {
        if (scenario.Plant == PlantKind.Lumped || scenario.Network is null)
        {
            return [];
        }

        var search = new LimitWarnings(scenario, scenario.Network.Model);
        return [.. scenario.Stations.SelectMany(search.Of)];
    }

    private static string? Exceeded(Settings settings, double pressureM, string when)
    {
        double topM = settings.Number(ParameterId.DischargeRangeM) + settings.Number(ParameterId.DischargeElevationM);
        double tripM = settings.Number(ParameterId.TripOverpressureM);
        double capM = settings.Number(ParameterId.DischargeMaxM);
        List<string> limits = [];
        if (settings.HoldsPressure && pressureM > capM)
        {
            limits.Add($"discharge.max_m, {capM} m");
        }

        if (settings.Mode != ControlMode.Sensor && pressureM > tripM)
        {
            limits.Add($"trip.overpressure_m, {tripM} m");
        }

        if (pressureM > topM)
        {
            limits.Add($"what discharge.range_m can read, {topM} m");
        }

        return limits.Count == 0
            ? null
            : $"in the model the discharge is {pressureM:0.#} m {when}, which is above {string.Join(", and ", limits)}";
    }

    private IEnumerable<string> Of(StationSpec station)
    {
        Settings settings = _scenario.SettingsOf(station);
        NetworkBinding binding = station.Binding;
        Pump[] pumps = [.. binding.Pumps.Select(_model.FindLink).OfType<Pump>()];
        Valve? valve = binding.Valve is null ? null : _model.FindLink(binding.Valve) as Valve;
        Node? discharge = binding.DischargeNodeIn(_model);
        if (discharge is null || binding.Source is not null || !settings.Has(Signal.Discharge))
        {
            return [];
        }

        try
        {
            string?[] problems =
            [
                valve is null ? CheckPumps(settings, pumps, discharge) : CheckSetting(settings, discharge),
                valve is null || pumps.Length > 0 ? null : CheckSmallestOpening(settings, valve),
            ];
            return problems.OfType<string>().Select(problem => $"{station.Id}: {problem}.");
        }
        catch (CannotCompleteException)
        {
            // A state that does not balance proves nothing about a limit, and the run may never come to it.
            return [];
        }
    }

    private string? CheckPumps(Settings settings, Pump[] pumps, Node discharge)
    {
        var solver = new SteadySolver(_model);
        double DischargeM(int running)
        {
            for (int pump = 0; pump < pumps.Length; pump++)
            {
                solver.SetOpen(pumps[pump], pump < running);
            }

            solver.Settle();
            return solver.PressureM(discharge);
        }

        // Level control cannot slow its pumps, so its limits must clear their full speed too.
        int most = Math.Min(settings.Whole(ParameterId.PumpCount), settings.Whole(ParameterId.PumpMaxRunning));
        string? standing = Exceeded(settings, DischargeM(0), "with no pump of its own running");
        return settings.Mode == ControlMode.Level
            ? standing ?? Exceeded(settings, DischargeM(most), "with its pumps running")
            : standing;
    }

    private string? CheckSetting(Settings settings, Node discharge) =>
        Exceeded(settings, new SteadySolver(_model).PressureM(discharge), "at the start");

    /// <summary>A stem that cannot close as far as the model's valve does at night gives too high a pressure.</summary>
    private string? CheckSmallestOpening(Settings settings, Valve valve)
    {
        if (settings.HasPilot || !settings.HoldsPressure || valve.Kind != ValveKind.PressureReducing)
        {
            return null;
        }

        var solver = new SteadySolver(_model);
        double smallestPct = settings.Number(ParameterId.ValveMinPct);
        double resistance = Physics.MinorResistance(ValveOpeningLaw.LossCoefficient(smallestPct), valve.DiameterM);
        double searchedS = _scenario.Network!.FollowsSchedule ? _scenario.DurationS : 0;
        int lastHour = (int)Math.Min(searchedS / HourS, LongestSearchH);
        for (int hour = 0; hour <= lastHour; hour++)
        {
            solver.SetPatternTime(hour * HourS);
            solver.Settle();
            double dropM = solver.HeadM(valve.From) - solver.HeadM(valve.To);
            double leastM3h = 3600 * Math.Sqrt(Math.Max(dropM, 0) / resistance);
            double neededM3h = 3600 * solver.FlowM3s(valve);
            if (solver.StatusOf(valve) == LinkStatus.Active && leastM3h > neededM3h)
            {
                return $"at valve.min_pct, {smallestPct} %, the stem still passes {leastM3h:0.#} m3/h, and in hour "
                    + $"{hour} the model needs {neededM3h:0.#}. It cannot hold the pressure then; a pilot can";
            }
        }

        return null;
    }
}
