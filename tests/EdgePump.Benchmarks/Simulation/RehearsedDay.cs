using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Files;
using EdgePump.Simulation;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>Runs a rehearsal's scenario, and keeps what tells a good day from a bad one.</summary>
internal sealed class RehearsedDay
{
    private const double SamplePeriodS = 10;

    public RehearsedDay(Scenario scenario)
    {
        Simulator = new Simulator(scenario);
        HydraulicSolver solver = ((NetworkPlant)Simulator.Plant).Solver;
        Tank[] tanks = [.. solver.Network.Tanks];
        Simulator.Every(SamplePeriodS, () =>
        {
            foreach (Tank tank in tanks)
            {
                double levelM = solver.PressureM(tank);
                TankMarginM = Math.Min(TankMarginM, Math.Min(levelM - tank.MinLevelM, tank.MaxLevelM - levelM));
            }
        });
        Simulator.Run();
    }

    public Simulator Simulator { get; }

    /// <summary>How close any tank came to its lowest or highest level.</summary>
    public double TankMarginM { get; private set; } = double.PositiveInfinity;

    /// <summary>Every alarm that was raised, in the run-in too.</summary>
    public IEnumerable<string> Alarms =>
        from heard in Simulator.Scada.Events
        where heard.Kind == "alarm" && heard.Json.GetProperty("active").GetBoolean()
        let alarm = heard.Json.GetProperty("alarm")
        select $"{heard.TimeS:0} s, {heard.Station}, {alarm}: {heard.Json.GetProperty("cause")}";

    /// <summary>The largest mean error among the stations that hold a pressure; NaN if none does.</summary>
    public double WorstMeanErrorM => Simulator.Stations
        .Where(station => station.Settings.HoldsPressure)
        .Select(station => station.Score.MeanAbsErrorM)
        .DefaultIfEmpty(double.NaN)
        .Max();

    /// <summary>The scenario that a user gets from <c>demo --write</c>, read back from its file.</summary>
    public static Scenario WrittenScenario(SiteDesign design, string folder)
    {
        ScenarioWriter.Write(design, folder);
        return ScenarioFile.Read(Path.Combine(folder, ScenarioWriter.FileName));
    }
}
