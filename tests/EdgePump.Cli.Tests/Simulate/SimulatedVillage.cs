namespace EdgePump.Cli.Tests.Simulate;

/// <summary>A made-up village: a ring main below a reservoir, with a sensor station at each corner.</summary>
internal sealed class SimulatedVillage : IDisposable
{
    public const string BurstPipe = "bc";
    public const double BurstOffsetM = 200;

    private static readonly string[] Corners = ["a", "b", "c", "d"];

    private const string Network = """
        [JUNCTIONS]
        a 0 2
        b 0 2
        c 0 2
        d 0 2
        [RESERVOIRS]
        hill 50
        [PIPES]
        feed hill a 900 200 120
        ab a b 500 150 120
        bc b c 700 150 120
        cd c d 500 150 120
        da d a 700 150 120
        [COORDINATES]
        hill -900 0
        a 0 0
        b 500 0
        c 500 700
        d 0 700
        [OPTIONS]
        Units LPS
        """;

    public SimulatedVillage()
    {
        Folder.Write("village.inp", Network);
        string stations = string.Concat(Corners.Select(id => $"[[stations]]\nid = '{id}'\nend.node = '{id}'\n"));
        Folder.Write(
            "site.toml",
            $"[site]\nid = 'village'\nnetwork = 'village.inp'\n[bursts]\npipe_wave_speed_m_s = 1000\n{stations}");
    }

    public TempFolder Folder { get; } = new();

    public string SitePath => Folder.PathOf("site.toml");

    public static string BurstAt(double timeS) =>
        $"[[burst]]\npipe = '{BurstPipe}'\noffset_m = {BurstOffsetM}\ncoefficient = 0.001\n"
        + $"at_s = {timeS}\nover_s = 0.1\n";

    /// <summary>Writes a scenario that ends with these tables, and returns its path.</summary>
    public string Scenario(double durationS, string tables = "")
    {
        string stations = string.Concat(Corners.Select(id => $"[[station]]\nid = '{id}'\nend_node = '{id}'\n"));
        Folder.Write("scenario.toml", $$"""
            plant = "elastic"
            duration_s = {{durationS}}
            run_in_s = 30
            network = { file = "village.inp" }
            settings = { control.mode = "sensor", discharge.channel = 0, end.channel = 1, clock.period_s = 1 }
            {{stations}}
            {{tables}}
            """);
        return Folder.PathOf("scenario.toml");
    }

    public void Dispose() => Folder.Dispose();
}
