using EdgePump.Planning.Files;

namespace EdgePump.Planning.Tests;

internal static class Samples
{
    /// <summary>A tower with one pump of 100 m3/h, for four hours from midnight. Each 100 m3 is a metre.</summary>
    public const string Tower = """
        [plan]
        start = "2026-01-05T00:00"
        hours = 4
        step_min = 60

        [[reservoir]]
        id = "tower"
        area_m2 = 100
        min_level_m = 1
        max_level_m = 5
        start_level_m = 2

        [[zone]]
        id = "village"
        demand_m3h = 50

        [[main]]
        id = "gravity"
        from = "tower"
        to = "village"

        [[pump]]
        id = "lift"
        to = "tower"
        flow_m3h = 100

        """;

    public static readonly SolveOptions Exact = new()
    {
        Gap = 0,
        TimeLimit = TimeSpan.FromMinutes(5),
        TrialsPerPumpAndStep = 20,
    };

    public static string FourReservoirs => Repository.PathOf("tools/samples/plans/four-reservoirs.toml");

    public static PlanRequest Request(string toml, params (string Name, string Text)[] files)
    {
        using var folder = new TempFolder();
        Array.ForEach(files, file => folder.Write(file.Name, file.Text));
        SystemFile file = SystemFile.Read(folder.Write("system.toml", toml));
        return file.RequestAt(file.StartS(DateTimeOffset.UnixEpoch));
    }

    /// <summary>A plan with the levels that its flows give. Its objective is left at 0.</summary>
    public static Plan WithFlows(PlanRequest request, params double[][] flowsM3h)
    {
        var plan = new Plan(
            request, flowsM3h, [.. request.StartLevelsM.Select(_ => new double[request.Horizon.StepCount])], 0);
        foreach ((int index, double[] levelsM) in plan.LevelsM.Index())
        {
            for (int step = 0; step < levelsM.Length; step++)
            {
                double netInflowM3h = plan.InflowM3h(index, step) - plan.OutflowM3h(index, step);
                double riseM = netInflowM3h * request.Horizon.StepH / request.System.Reservoirs[index].AreaM2;
                levelsM[step] = (step == 0 ? request.StartLevelsM[index] : levelsM[step - 1]) + riseM;
            }
        }

        return plan;
    }
}
