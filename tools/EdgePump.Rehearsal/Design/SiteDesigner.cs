using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// Equips a user's model with stations: one on each group of pumps and each pressure-reducing valve, and a sensor at
/// each tank and each zone's critical point. Their settings come from the model's own first day.
/// </summary>
internal sealed class SiteDesigner
{
    public const int MaxNodes = 20_000;
    public const int MaxStations = 300;

    private const string SiteId = "rehearsal";
    private const double RunInS = 120;

    // Below this pressure, customers get only part of their demand. A model with lower pressures gets a lower one.
    private const double FullSupplyM = 10;
    private const double LeastFullSupplyM = 1;

    private readonly DesignContext _context;
    private readonly List<DesignedStation> _stations = [];
    private readonly List<string> _warnings = [];

    private SiteDesigner(ModelDay day) => _context = new DesignContext(day);

    private ModelDay Day => _context.Day;

    private PipeNetwork Network => Day.Network;

    /// <summary>Reads a model and designs its site, which begins at <see cref="StartOf"/>.</summary>
    /// <exception cref="InputException">The file is no valid model.</exception>
    /// <exception cref="CannotCompleteException">The model cannot be rehearsed. The message says why.</exception>
    public static SiteDesign Design(string path, DateTimeOffset now, CancellationToken cancellation = default)
    {
        PipeNetwork network = InpFile.Read(path);
        try
        {
            Require(
                network.Nodes.Count <= MaxNodes,
                $"It has {network.Nodes.Count:N0} nodes, and the limit is {MaxNodes:N0}. Try one district of it.");
            Require(network.Pipes.Any(), "It has no pipe.");
            return new SiteDesigner(new ModelDay(network)).Equip(path, StartOf(network, now), cancellation);
        }
        catch (CannotCompleteException failure)
        {
            throw new CannotCompleteException($"{path} cannot be rehearsed. {failure.Message}");
        }
    }

    private static void Require(bool holds, string problem)
    {
        if (!holds)
        {
            throw new CannotCompleteException(problem);
        }
    }

    // The settings are not the user's input, so one that a station refuses is a limit of the rehearsal.
    private static void RequireValidSettings(Scenario design)
    {
        string? refusal = design.Stations.Select(design.RefusalOf).FirstOrDefault(each => each is not null);
        Require(refusal is null, $"Its pressures, flows or levels are beyond the settings of {refusal}.");
    }

    /// <summary>
    /// The last moment, up to now, with the time of day at which a model begins, and on a weekday that suits it.
    /// </summary>
    public static DateTimeOffset StartOf(PipeNetwork network, DateTimeOffset now)
    {
        var midnight = new DateTimeOffset(now.UtcDateTime.Date, TimeSpan.Zero);
        DateTimeOffset today = midnight.AddSeconds(network.Times.ClockAt(0));
        DateTimeOffset latest = today <= now ? today : today.AddDays(-1);
        DayOfWeek weekday = ModelWeek.StartingWeekday(network) ?? latest.DayOfWeek;
        return latest.AddDays(-((latest.DayOfWeek - weekday + ModelWeek.Days) % ModelWeek.Days));
    }

    private SiteDesign Equip(string path, DateTimeOffset start, CancellationToken cancellation)
    {
        _warnings.AddRange(Day.Warnings.Select(warning => $"In the model's own day: {warning}"));
        AddPumpStations();
        AddValveStations();
        AddSensorStations();
        _warnings.AddRange(_stations.SelectMany(station => station.Warnings));

        // The stations that only listen for bursts would slow the trials, and take no part in them.
        Scenario scenario = ScenarioOf(path, start);
        RequireValidSettings(scenario);
        var search = new GainSearch(scenario, Day, cancellation);
        return new SiteDesign(Path.GetFileNameWithoutExtension(path), WithListeners(search.Design))
        {
            Duties = _stations.ToDictionary(station => station.Spec.Id, station => station.Duty),
            Gains = search.Results,
            Warnings = _warnings,
        };
    }

    private void AddPumpStations()
    {
        foreach (PumpGroup group in PumpGroup.AllOf(Day))
        {
            if (group.MostRunning == 0)
            {
                _warnings.Add($"No station drives {group}: the model pumps nothing there, and has no level switch.");
                continue;
            }

            string id = _context.Ids.Next("pump", group.Pumps[0].Id);
            Tank[] tanks = [.. _context.ZoneOf(group.Outlet).Tanks];
            _stations.Add(LevelStation.Suits(group, tanks, Day)
                ? LevelStation.Design(group, tanks, id, _context)
                : PressureStation.Design(group, id, _context));
        }
    }

    private void AddValveStations()
    {
        foreach (Valve valve in Network.Valves.Where(valve => valve.Kind == ValveKind.PressureReducing))
        {
            if (Day.States.All(state => double.IsNaN(state.Setting(valve))))
            {
                _warnings.Add($"No station drives {valve}: the model holds it open or shut all day.");
                continue;
            }

            _stations.Add(ValveStation.Design(valve, _context.Ids.Next("prv", valve.Id), Day));
        }
    }

    private void AddSensorStations()
    {
        foreach (Tank tank in Network.Tanks)
        {
            _context.Sensors.At(tank);
        }

        foreach (Junction critical in _context.Zones.Select(_context.Sensors.CriticalPointOf).OfType<Junction>())
        {
            _context.Sensors.At(critical, "critical");
        }

        // The flow watch needs what a source gives to a zone by gravity. One customer on a trunk main is no zone.
        foreach (Reservoir source in Network.Reservoirs.Where(each => _context.ZoneOf(each).Customers.Count() > 1))
        {
            _context.Sensors.MeterOutletOf(source);
        }
    }

    private Scenario WithListeners(Scenario design)
    {
        IReadOnlyList<Junction> wanted = BurstListeners.Choose(Day, design.Stations.SelectMany(MeasuredNodes));
        foreach (Junction node in wanted.Where(_context.Sensors.CanMeasure))
        {
            _context.Sensors.At(node, "sensor");
        }

        IEnumerable<StationSpec> added = _context.Sensors.All.ExceptBy(design.StationIds, station => station.Id);
        return design with { Stations = design.Stations.AddRange(added) };
    }

    private IEnumerable<Node> MeasuredNodes(StationSpec station) =>
        new[] { station.Binding.DischargeNodeIn(Network), station.Binding.EndNodeIn(Network) }.OfType<Node>();

    /// <summary>
    /// The plant gets a model of its own, whose demands follow the pressure. Fixed demands have no solution once a
    /// zone's pumps have stopped.
    /// </summary>
    private PipeNetwork PlantModel(string path)
    {
        PipeNetwork plant = InpFile.Read(path);
        if (!plant.Options.PressureDriven)
        {
            IEnumerable<Junction> customers = _context.Zones.SelectMany(zone => zone.Customers);
            double lowestM = customers.Select(Day.LowestPressureM).DefaultIfEmpty(FullSupplyM).Min();
            plant.Options.PressureDriven = true;
            plant.Options.RequiredPressureM = Math.Clamp(Math.Floor(lowestM), LeastFullSupplyM, FullSupplyM);
        }

        return plant;
    }

    private Scenario ScenarioOf(string path, DateTimeOffset start)
    {
        StationSpec[] stations = [.. _stations.Select(station => station.Spec), .. _context.Sensors.All];
        Require(stations.Length > 0, "It has no pump, valve or tank, and no customer with pressure to measure.");
        Require(
            stations.Length <= MaxStations,
            $"It needs {stations.Length} stations, and the limit is {MaxStations}. Try one district of it.");
        return new Scenario
        {
            Name = path,
            Site = SiteId,
            Start = start,
            DurationS = ModelDay.DurationS,
            RunInS = RunInS,
            Plant = PlantKind.Elastic,
            Network = new NetworkSpec(PlantModel(path))
            {
                Path = path,
                WaveSpeedMs = BurstListeners.WaveSpeedMs,
                HasSmoothSchedule = true,
            },
            Demand = new DemandSpec { NoisePct = 5, NoiseTimeS = 300 },
            Link = new LinkQuality { UpDelayMs = 5, DownDelayMs = 5, JitterMs = 35, LossPct = 1 },
            Settings = BurstListeners.Settings,
            Stations = [.. stations],
        };
    }
}
