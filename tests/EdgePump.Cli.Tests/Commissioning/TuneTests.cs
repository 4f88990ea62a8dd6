using System.Text.Json;
using EdgePump.Cli.Commands.Commissioning;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Tests.Commissioning;

public sealed class TuneTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private List<StepSample> _samples = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task A_stations_step_test_on_a_noisy_lag_gives_its_constants_within_a_tenth(int seed)
    {
        JsonElement fit = await TuneAsync(Sample("lag") with { Seed = seed }, "main");

        Assert.Equal(0.93, fit.GetProperty("gain").GetDouble(), 0.093);
        Assert.Equal(25, fit.GetProperty("dead_time_s").GetDouble(), 2.5);
        Assert.Equal(50, fit.GetProperty("time_constant_s").GetDouble(), 5.0);
        Assert.False(fit.GetProperty("applied").GetBoolean());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Its_gains_hold_the_evening_peak(bool tunedThere)
    {
        Scenario peak = Sample("evening-peak")
            .WithSetting("guard.enabled", false)
            .WithSetting("headloss.feedforward", false);
        JsonElement fit = tunedThere
            ? await TuneAsync(WithStepTest(peak, peak.Stations[0].Id, 300), peak.Stations[0].Id)
            : await TuneAsync(Sample("lag"), "main");

        var score = new Simulator(Gains(fit).Aggregate(peak, (s, gain) => s.WithSetting(gain.Key, gain.Value)))
            .Run()
            .Stations[0]
            .Score;

        Assert.InRange(score.MaxAbsErrorM, 0, 0.6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Its_gains_are_stable_on_the_demos_elastic_network(bool tunedThere)
    {
        Scenario district = (new District().Scenario(1) with { Draws = [], StepS = 0.02 }).WithSetting(
            "sample.period_s",
            0.1);
        JsonElement fit = tunedThere
            ? await TuneAsync(WithStepTest(district, "west", 90), "west")
            : await TuneAsync(Sample("lag"), "main");

        // The command knows that it is a cascade's outer loop only from a live station's settings.
        var proposal = PiProposal.For(StepFit.Of(_samples), loopPeriodS: 5, isCascadeOuter: true);
        Dictionary<string, string> gains = tunedThere
            ? new() { ["end.kp"] = $"{proposal.Kp}", ["end.ti_s"] = $"{proposal.TiS}" }
            : Gains(fit);
        Assert.All(GainCheck.Run(district, "west", gains), trial => Assert.Null(trial.Objection));
    }

    [Fact]
    public async Task A_log_in_bar_with_its_columns_the_other_way_round_gives_the_same_fit()
    {
        const double BarPerM = 0.0980665;
        static string Row(int timeS)
        {
            double endM = 30 + (4.464 * (1 - Math.Exp(Math.Min(0, 44.5 - timeS) / 50)));
            int speedPct = timeS < 20 ? 70 : 76;
            return $"{timeS};{endM * BarPerM:0.0000};{speedPct}\n".Replace('.', ',');
        }

        string rows = string.Concat(Enumerable.Range(0, 300).Select(Row));

        JsonElement fit = await FitAsync(_folder.Write("log.csv", "Time;End (bar);Speed (%)\n" + rows));

        Assert.Equal(
            (0.753, 58.5),
            (Math.Round(fit.GetProperty("kp").GetDouble(), 3), fit.GetProperty("ti_s").GetDouble()));
    }

    [Fact]
    public async Task An_input_without_a_unit_is_not_guessed()
    {
        CliRun run = await CliRun.RunAsync(
            "station", "tune", "--log", _folder.Write("log.csv", "time,u,y\n0,70,30\n1,76,30.1\n2,76,31\n"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("unit of 'u'", run.Error);
    }

    private static Scenario Sample(string name) =>
        ScenarioFile.Read(Repository.PathOf($"tools/samples/scenarios/{name}.toml"));

    private static Scenario WithStepTest(Scenario scenario, string station, double durationS) =>
        (scenario with { DurationS = durationS + 60 }).WithEvent(10, simulator =>
            simulator[station].Command("step_test", ("step_pct", 3), ("duration_s", durationS)));

    private static Dictionary<string, string> Gains(JsonElement fit) =>
        new() { ["end.kp"] = fit.GetProperty("kp").ToString(), ["end.ti_s"] = fit.GetProperty("ti_s").ToString() };

    /// <summary>
    /// Records the station's telemetry in virtual time, as the command does in real time, and fits it with the command.
    /// </summary>
    private async Task<JsonElement> TuneAsync(Scenario scenario, string station)
    {
        var simulator = new Simulator(scenario);
        List<Telemetry> readings = [];
        simulator.Broker.Subscribe(simulator.Scada.TopicOf(station, "telemetry"), message =>
            readings.Add(Telemetry.TryParse(message.Payload)));
        simulator.Run();
        _samples =
        [
            .. readings
                .Where(reading => reading.Test is not null)
                .Select(reading => new StepSample(
                    reading.UptimeMs.Value / 1000.0, reading.Test.InputPct.Value, reading.Test.OutputPct.Value)),
        ];
        StepLog.Write(_folder.PathOf("step.csv"), _samples);
        return await FitAsync(_folder.PathOf("step.csv"));
    }

    private async Task<JsonElement> FitAsync(string log) =>
        (await CliRun.RunAsync("station", "tune", "--log", log, "--chart", _folder.PathOf("step.png"), "--json"))
            .Succeeded()
            .Json;
}
