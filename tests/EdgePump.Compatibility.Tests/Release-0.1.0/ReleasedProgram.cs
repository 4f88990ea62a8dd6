// Frozen: ReleasedProgram.dll is this file, compiled against the assemblies of release 0.1.0. Never change either.
#pragma warning disable CS0618 // A released name may have become obsolete since.

using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text;
using EdgePump.Bursts;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using EdgePump.Control;
using EdgePump.Estimation.Tuning;
using EdgePump.Hydraulics;
using EdgePump.Planning;
using EdgePump.Planning.Files;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;
using EdgePump.Tables;
using NodaTime;
using static System.FormattableString;

namespace ThirdParty;

/// <summary>A program such as an integrator might have written, which calls each library once.</summary>
public static class ReleasedProgram
{
    public static string[] Run(string samples) =>
    [
        StepController(),
        SolveNetwork(samples),
        RefuseMissingFile(),
        ForecastInflow(samples),
        LocateBurst(),
        FitStep(),
        PlanPumping(samples),
        TuneSimulatedStation(samples),
        ReadStationSettings(),
    ];

    private static string StepController()
    {
        var block = new PiBlock();
        block.Tune(kp: 0.5, tiS: 10, gapPct: 0, maxStepPct: 20);
        block.Preload(50);
        block.Step(errorPct: 0, dtS: 1, lowPct: 0, highPct: 100);
        return Invariant($"output {block.Step(4, 1, 0, 100):0.0} %");
    }

    private static string SolveNetwork(string samples)
    {
        PipeNetwork network = InpFile.Read(Path.Combine(samples, "networks/hillside.inp"));
        var solver = new SteadySolver(network);
        return Invariant($"school {solver.PressureM(network.FindNode("School")!):0.0} m");
    }

    private static string RefuseMissingFile()
    {
        try
        {
            return UserTable.Read("no-such-table.csv").Path;
        }
        catch (InputException)
        {
            return "missing file refused";
        }
    }

    private static string ForecastInflow(string samples)
    {
        var table = TimeSeriesTable.Read(
            Path.Combine(samples, "flows/inflow.csv"), new TableReadOptions { Zone = DateTimeZone.Utc });
        var history = new FlowSeries((long)table.TimesS[0], 900, table.Values(table.Columns[0])[..(21 * 96)]);
        IReadOnlyList<ForecastPoint> forecast =
            FlowForecast.Make(history, new DemandCalendar(DateTimeZone.Utc), history.EndS, hours: 24);
        return Invariant($"{forecast.Count} steps, mean {forecast.Average(point => point.Value):0} m3/h");
    }

    private static string LocateBurst()
    {
        var burst = new SitePoint(300, 600);
        Sensor[] sensors =
        [
            new("a", new SitePoint(0, 0)),
            new("b", new SitePoint(1000, 0)),
            new("c", new SitePoint(1000, 1000)),
            new("d", new SitePoint(0, 1000)),
        ];
        var watch = new BurstWatch(new BurstSite(sensors) { WaveSpeed = new WaveSpeedRange(990, 1010) });
        foreach (Sensor sensor in sensors)
        {
            watch.Add(new Arrival(sensor.Id, 100 + (sensor.Position.DistanceM(burst) / 1000), 0.01, 0.005, 3));
        }

        watch.Finish();
        return $"burst found within 100 m: {watch.Events.Single().Region!.Best.DistanceM(burst) < 100}";
    }

    private static string FitStep()
    {
        static double Response(int timeS) => 40 + (10 * (1 - Math.Exp(-Math.Max(0, timeS - 65) / 20.0)));

        var fit = StepFit.Of(
            Enumerable.Range(0, 300).Select(timeS => new StepSample(timeS, timeS < 60 ? 50 : 55, Response(timeS))));
        return Invariant($"gain {fit.Gain:0.0}, lag {fit.TimeConstantS:0} s, {fit.Doubts.Count} doubts");
    }

    private static string PlanPumping(string samples)
    {
        var file = SystemFile.Read(Path.Combine(samples, "plans/hilltop.toml"));
        long startS = file.StartS(new DateTimeOffset(2026, 1, 5, 0, 0, 0, TimeSpan.Zero));
        Plan plan = Planner.Solve(file.RequestAt(startS));
        return Invariant($"{plan.LevelsM.Count} reservoirs planned");
    }

    private static string TuneSimulatedStation(string samples)
    {
        var simulator = new Simulator(ScenarioFile.Read(Path.Combine(samples, "scenarios/evening-peak.toml")));
        ControlRoom room = simulator.RunUntil(10).ControlRoom;
        room.Set("main", ("end.kp", 0.6));
        simulator.RunFor(5);
        return $"setting accepted: {room.Answers[^1].IsOk}";
    }

    private static string ReadStationSettings()
    {
        var bus = new InMemoryBus();
        byte[] payload = Encoding.UTF8.GetBytes("""{"revision":7,"values":{"end.kp":0.75}}""");
        bus.Publish(new BusMessage("edgepump/v1/demo/north/config", payload, Retained: true));
        StationConfig config = new StationClient(bus, "demo", "north").ReadConfigAsync().GetAwaiter().GetResult();
        return Invariant($"revision {config.Revision}, end.kp {config.Values["end.kp"].GetDouble()}");
    }
}
