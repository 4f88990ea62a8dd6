using System.Globalization;
using System.Text.Json;

namespace EdgePump.Cli.Tests.Plans;

public sealed class PlanCommandTests : IDisposable
{
    private static readonly string FourReservoirs = Repository.PathOf("tools/samples/plans/four-reservoirs.toml");
    private static readonly string Hilltop = Repository.PathOf("tools/samples/plans/hilltop.toml");

    private readonly TempFolder _folder = new();

    [Fact]
    public async Task The_four_reservoirs_plan_is_within_its_gap_of_the_optimum_and_its_file_balances()
    {
        // Proved by SCIP alone: the benchmark 'plan --reference'.
        const double Optimum = 0.048075;
        string path = _folder.PathOf("plan.csv");

        JsonElement json = await CliRun.JsonAsync("plan", FourReservoirs, "--out", path, "--time-limit", "600");

        Assert.InRange(json.GetProperty("objective").GetDouble(), Optimum - 1e-6, 1.01 * Optimum);
        Assert.InRange(json.GetProperty("gap").GetDouble(), 0, 0.01);
        Assert.True(json.GetProperty("solve_ms").GetDouble() > 0);
        Assert.Equal("time,reservoir,inflow_m3h,outflow_m3h,level_m,demand_m3h", File.ReadLines(path).First());
        List<PlanRow> rows = [.. File.ReadLines(path).Skip(1).Select(PlanRow.Parse)];
        Assert.Equal(4 * 96, rows.Count);
        Assert.Equal(45000, rows.Sum(row => row.Out) / 4, tolerance: 0.1);
        Assert.All(rows.GroupBy(row => row.Time), step =>
            Assert.Equal(step.First().Demand, step.Sum(row => row.Out), tolerance: 0.01));
        Assert.All(json.GetProperty("reservoirs").EnumerateArray(), reservoir =>
        {
            double levelM = reservoir.GetProperty("start_level_m").GetDouble();
            foreach (PlanRow row in rows.Where(row => row.Id == reservoir.GetProperty("id").GetString()))
            {
                levelM += (row.In - row.Out) / 4 / reservoir.GetProperty("area_m2").GetDouble();
                Assert.Equal(levelM, row.Level, tolerance: 1e-4);
            }
        });
    }

    [Fact]
    public async Task A_plan_is_printed_and_drawn_from_the_start_asked_for()
    {
        CliRun run = await CliRun.RunAsync(
            "plan", Hilltop, "--start", "2026-07-01T06:00", "--gap", "1", "--chart", _folder.PathOf("plan.svg"),
            "--flows", _folder.PathOf("flows.csv"));

        Assert.Contains("From 2026-07-01T06:00:00+02:00, 48 steps of 30 min.", run.Succeeded().Output);
        Assert.Contains("tower", File.ReadAllText(_folder.PathOf("plan.svg")));
        Assert.Equal(1 + (3 * 48), File.ReadAllLines(_folder.PathOf("flows.csv")).Length);
    }

    [Fact]
    public async Task A_start_is_read_and_printed_in_the_time_zone_asked_for()
    {
        CliRun run = await CliRun.RunAsync(
            "plan", Hilltop, "--start", "2026-07-01T06:00", "--timezone", "Asia/Tokyo", "--gap", "1");

        Assert.Contains("From 2026-07-01T06:00:00+09:00,", run.Succeeded().Output);
    }

    [Fact]
    public async Task An_impossible_system_exits_1_names_the_clash_and_writes_nothing()
    {
        string system = _folder.Write(
            "dry.toml",
            File.ReadAllText(Hilltop).Replace("max_m3_per_day = 1600", "max_m3_per_day = 300"));

        CliRun run = await CliRun.RunAsync(
            "plan", system, "--start", "2026-07-01", "--out", _folder.PathOf("plan.csv"), "--json");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("limit 'licence' allows 300 m3 a day", run.Error);
        Assert.Equal(3, run.Json.GetProperty("clash").GetArrayLength());
        Assert.False(File.Exists(_folder.PathOf("plan.csv")));
    }

    [Fact]
    public async Task Bad_usage_exits_2_and_no_input_is_overwritten()
    {
        string system = _folder.Write("hilltop.toml", File.ReadAllText(Hilltop));
        string[][] mistakes =
            [["plan"], ["plan", system, "--out", system], ["plan", system, "--gap", "1.01"], ["plan", "fit", system]];

        foreach (string[] mistake in mistakes)
        {
            Assert.Equal(2, (await CliRun.RunAsync(mistake)).ExitCode);
        }

        Assert.Equal(File.ReadAllText(Hilltop), File.ReadAllText(system));
    }

    [Fact]
    public async Task A_fit_shows_its_progress_ranks_the_settings_and_resumes()
    {
        string wholeRecord = Repository.PathOf("tools/samples/plans/simulated-operator.csv");
        string record = _folder.Write("record.csv", string.Join('\n', File.ReadLines(wholeRecord).Take(50)));
        string[] fit =
        [
            "plan", "fit", FourReservoirs, "--record", record, "--days", "1", "--upper", "0.85,0.99", "--lower", "0.05",
            "--weights", "1e-5", "--finalists", "1", "--gap", "1", "--checkpoint", _folder.PathOf("fit.jsonl"),
        ];

        string[] outputs = ["--out", _folder.PathOf("fit.csv"), "--chart", _folder.PathOf("fit.svg")];
        CliRun first = (await CliRun.RunAsync([.. fit, .. outputs])).Succeeded();
        JsonElement again = await CliRun.JsonAsync(fit);

        Assert.Contains("Searching: 2 of 2 plans", first.Error);
        Assert.Contains("a month or more is advised", first.Error);
        Assert.Contains(
            $"upper_quantile = {again.GetProperty("best").GetProperty("setting").GetProperty("upper_quantile")}",
            first.Output);
        Assert.Equal(3, File.ReadAllLines(_folder.PathOf("fit.csv")).Length);
        Assert.Equal(
            (0, 5),
            (again.GetProperty("plans_solved").GetInt32(), again.GetProperty("plans_resumed").GetInt32()));
    }

    public void Dispose() => _folder.Dispose();

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private sealed record PlanRow(string Time, string Id, double In, double Out, double Level, double Demand)
    {
        public static PlanRow Parse(string line)
        {
            string[] cells = line.Split(',');
            return new(cells[0], cells[1], Number(cells[2]), Number(cells[3]), Number(cells[4]), Number(cells[5]));
        }
    }
}
