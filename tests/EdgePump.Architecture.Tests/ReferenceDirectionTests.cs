namespace EdgePump.Architecture.Tests;

public class ReferenceDirectionTests
{
    private static readonly string[] Shared = ["Control", "Sensing", "Protocol"];
    private static readonly string[] Portable = [.. Shared, "Station"];
    private static readonly string[] Foundations = ["Hydraulics", "Tables"];
    private static readonly string[] Estimators = ["ZoneFlow", "Bursts", "Estimation", "Planning"];
    private static readonly string[] Services = ["Companion", "Simulation"];

    private static readonly (string[] Projects, string[] MayUse)[] Layers =
    [
        (Shared, Shared),
        (["Station"], Shared),
        (["Board"], Portable),
        (["Nano"], [.. Portable, "Board"]),
        (["Linux"], [.. Portable, "Board", "Mqtt"]),
        (["Esp32", "Stm32"], [.. Portable, "Board", "Nano"]),
        (["Common", "Charts"], []),
        (["Mqtt"], ["Common"]),
        (Foundations, ["Common", .. Foundations]),
        (["ZoneFlow"], ["Common", "Tables"]),
        (["Bursts", "Estimation", "Planning"], [.. Shared, "Common", .. Foundations, "ZoneFlow"]),
        (["Client"], ["Protocol", "Common", "Mqtt", "Estimation"]),
        (Services, [.. Portable, "Common", "Charts", "Mqtt", "Client", .. Foundations, .. Estimators]),
        (["Rehearsal"], [.. Portable, "Common", .. Foundations, .. Estimators, "Simulation"]),
        (
            ["Cli"],
            [
                .. Portable, "Common", "Charts", "Mqtt", "Client", .. Foundations, .. Estimators, .. Services,
                "Rehearsal",
            ]),
    ];

    [Fact]
    public void Every_reference_points_down()
    {
        Assert.Contains("EdgePump.Common", SdkProject.Named("EdgePump.Cli").References);
        Assert.Contains("EdgePump.Control", SdkProject.Named("EdgePump.Station").References);
        Assert.Empty(SdkProject.Product.SelectMany(project => Violations(project.Name, project.References)));
    }

    [Theory]
    [InlineData("Control", "Station")]
    [InlineData("Station", "Nano")]
    [InlineData("Linux", "Companion")]
    [InlineData("Common", "Tables")]
    [InlineData("Hydraulics", "Bursts")]
    [InlineData("ZoneFlow", "Bursts")]
    [InlineData("Planning", "Bursts")]
    [InlineData("Bursts", "Companion")]
    [InlineData("Client", "Companion")]
    [InlineData("Companion", "Simulation")]
    [InlineData("Simulation", "Cli")]
    public void A_reference_that_points_up_or_across_is_caught(string from, string to) =>
        Assert.Single(Violations("EdgePump." + from, ["EdgePump." + to]));

    [Fact]
    public void A_new_project_must_be_given_a_layer() => Assert.Single(Violations("EdgePump.Billing", []));

    [Fact]
    public void Estimators_know_no_broker_database_console_or_web()
    {
        string[] outerWorld = ["MQTT", "Sqlite", "Npgsql", "Spectre", "CommandLine", "AspNetCore"];

        Assert.Empty(
            from project in SdkProject.Product
            where Estimators.Concat(Foundations).Contains(ShortName(project.Name))
            from package in project.Packages
            where outerWorld.Any(word => package.Contains(word, StringComparison.OrdinalIgnoreCase))
            select $"{project.Name} uses {package}");
    }

    [Fact]
    public void The_client_library_brings_no_web_server_or_database_along()
    {
        static IEnumerable<string> AllPackages(SdkProject project) =>
            project.Packages.Concat(project.References.Select(SdkProject.Named).SelectMany(AllPackages));

        string[] unwanted = ["AspNetCore", "MQTTnet.Server", "Sqlite", "Npgsql"];
        string[] packages = [.. AllPackages(SdkProject.Named("EdgePump.Client"))];

        Assert.Contains("MQTTnet", packages);
        Assert.DoesNotContain(packages, package => unwanted.Any(package.Contains));
    }

    private static IEnumerable<string> Violations(string project, IEnumerable<string> references)
    {
        string[]? mayUse = Layers.FirstOrDefault(layer => layer.Projects.Contains(ShortName(project))).MayUse;
        return mayUse is null
            ? [$"{project} has no layer in {nameof(ReferenceDirectionTests)}"]
            : references
                .Where(name => !mayUse.Contains(ShortName(name)))
                .Select(name => $"{project} must not reference {name}");
    }

    private static string ShortName(string project) => project["EdgePump.".Length..];
}
