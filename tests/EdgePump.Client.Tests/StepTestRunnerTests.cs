using System.Text.Json;
using static EdgePump.Client.Tests.StepTestMessages;

namespace EdgePump.Client.Tests;

public class StepTestRunnerTests
{
    private readonly FakeStation _station = new();

    [Fact]
    public async Task A_test_runs_on_the_modes_own_loop_until_the_station_reports_it_done()
    {
        Task<StepTestRecording> running = await StartAsync();

        SendAll(Readings(1, LengthS));
        _station.Send("north/event", Report(LengthS, "done").Payload);

        Assert.Equal(LengthS - 1, (await running).Samples.Count);
        JsonElement command = Assert.Single(_station.Commands);
        Assert.Equal(("step_test", "end"), (command.TextAt("name"), command.TextAt("loop")));
        Assert.Equal(100, command.NumberAt("duration_s"));
    }

    [Fact]
    public async Task Without_the_report_a_test_counts_if_its_readings_cover_the_plan()
    {
        Task<StepTestRecording> running = await StartAsync();

        SendAll([.. Readings(1, LengthS), Idle(LengthS + 11)]);

        Assert.True(StepTestAnalysis.OfRecording(await running).MayApply);
    }

    [Fact]
    public async Task Without_the_report_a_short_test_is_refused()
    {
        Task<StepTestRecording> running = await StartAsync();

        SendAll([.. Readings(1, 100), Idle(LengthS + 11)]);

        Assert.Contains("did not say why", await FailureOfAsync(running));
    }

    [Fact]
    public async Task Cancelling_aborts_the_test_on_the_station()
    {
        using var cancellation = new CancellationTokenSource();
        Task<StepTestRecording> running = await StartAsync(cancellation.Token);

        await cancellation.CancelAsync();

        Assert.Contains("was aborted", await FailureOfAsync(running));
        Assert.Equal("abort", _station.Commands.Last().TextAt("name"));
    }

    [Fact]
    public async Task A_station_that_falls_silent_is_told_to_abort()
    {
        Task<StepTestRecording> running = await StartAsync();

        while (_station.Commands.Count < 2)
        {
            _station.Time.Advance(TimeSpan.FromSeconds(10));
            await Task.WhenAny(running, Task.Delay(1000));
        }

        Assert.Contains("fell silent", await FailureOfAsync(running));
        Assert.Equal("abort", _station.Commands.Last().TextAt("name"));
    }

    [Fact]
    public async Task A_refusal_carries_the_stations_reason()
    {
        _station.Refusal = "the step would pass a commissioned limit";

        Task<StepTestRecording> running = await StartAsync();

        StationRefusedException refusal = await Assert.ThrowsAsync<StationRefusedException>(() => running);
        Assert.Equal(_station.Refusal, Assert.Single(refusal.Errors).Reason);
    }

    private static async Task<string> FailureOfAsync(Task running) =>
        (await Assert.ThrowsAsync<CannotCompleteException>(() => running)).Message;

    /// <summary>Returns the running test, once the station has accepted or refused it.</summary>
    private async Task<Task<StepTestRecording>> StartAsync(CancellationToken cancellation = default)
    {
        var runner = new StepTestRunner(_station.Site.Station("north"), "anna");
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        runner.Started += started.SetResult;
        Task<StepTestRecording> running = runner.RunAsync(new StepTestOptions { DurationS = 100 }, cancellation);
        while (!started.Task.IsCompleted && !running.IsCompleted)
        {
            _station.Send("north/telemetry", Idle(0));
            await Task.WhenAny(started.Task, running, Task.Delay(20, CancellationToken.None));
        }

        return running;
    }

    private void SendAll(IEnumerable<Telemetry> readings)
    {
        foreach (Telemetry reading in readings)
        {
            _station.Send("north/telemetry", reading);
        }
    }
}
