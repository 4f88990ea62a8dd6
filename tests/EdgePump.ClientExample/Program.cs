using EdgePump.Client;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

await using SiteClient site = await SiteClient.ConnectAsync(BrokerAddress.Parse(args[0]), "demo");
foreach (StationSummary found in await site.ListStationsAsync())
{
    Console.WriteLine($"{found.Id} is {(found.Status.Online ? "online" : "offline")}.");
}

StationClient north = site.Station("north");
StationConfig config = await north.ReadConfigAsync();
StationSchema schema = await north.ReadSchemaAsync();
ParameterSchema gain = schema.Parameters["end.kp"];
Console.WriteLine($"end.kp is {config.Text("end.kp")}, and may be from {gain.Min} to {gain.Max}.");

// The first value is out of range. With the revision, the change cannot overwrite someone else's.
foreach (double kp in new[] { 25, 0.6 })
{
    var values = new Dictionary<string, object> { ["end.kp"] = kp };
    ConfigResult result = await north.SetAsync(values, by: "example", ifRevision: config.Revision);
    Console.WriteLine(result.Ok
        ? $"{kp} is in force as revision {result.Revision}."
        : $"{kp} was refused: {SettingError.Join(result.Errors)}.");
}

await north.CommandOrThrowAsync("undo", by: "example");
StationConfig undone = await north.ReadConfigAsync(atLeastRevision: config.Revision + 2);
Console.WriteLine($"After the undo, end.kp is {undone.Text("end.kp")}.");

Telemetry now = await north.ReadTelemetryAsync();
Console.WriteLine($"The station is in {now.Mode} mode, with {now.EndM:0.0} m at the far end.");
