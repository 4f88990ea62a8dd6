using System.CommandLine;
using System.Text.Json.Nodes;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Bursts.Pipes;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

internal sealed class LocateCommand : ICliCommand
{
    private readonly Command _command = new("locate", "Find bursts from arrival times or a pressure log.");
    private readonly Option<string> _geoJson = new("--geojson")
    {
        HelpName = "OUT",
        Description = "Write the result as GeoJSON.",
    };
    private readonly Option<string> _map = new("--map")
    {
        HelpName = "OUT",
        Description = "Draw a map, as .png or .svg.",
    };

    private readonly Option<string> _bounds = new("--bounds")
    {
        HelpName = "X0,Y0,X1,Y1",
        Description = "The service area, in the sensors' coordinates: metres, or longitude before latitude.",
    };

    private readonly Option<string> _detour = new("--detour")
    {
        HelpName = "M",
        Description =
            "How much streets may lengthen one path more than another; about a third of a block. Widens the region.",
    };

    private readonly Option<string> _draws = new("--known-draws")
    {
        HelpName = "FILE",
        Description =
            "Table of places that take water suddenly, such as tanks: name, a place as for sensors, radius, max_flow.",
    };

    private readonly SiteOptions _site;
    private readonly RecordOptions _record;
    private readonly TableOptions _tables;

    public LocateCommand()
    {
        _site = new SiteOptions(_command);
        _record = new RecordOptions(_command);
        Array.ForEach<Option>([_bounds, _detour, _draws, _geoJson, _map], _command.Options.Add);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        bool areArrivals = _record.AreArrivals(parsed);
        CheckOutputs(parsed);
        TableReadOptions reading = _tables.Read(parsed, terminal);
        var watch = new BurstWatch(ReadSite(parsed, reading, terminal));
        bool hasTimestamps = _record.Feed(watch, parsed, reading, terminal);
        watch.Assumptions.ToList().ForEach(terminal.Note);

        ILookup<bool, PressureEvent> isFound = watch.Finish()
            .ToLookup(each => each is { Kind: PressureEventKind.Burst, IsLocated: true });
        List<PressureEvent> bursts = [.. isFound[true]];
        List<PressureEvent> others = [.. isFound[false]];
        var report = new EventReport(watch.Site);
        var text = new EventText(terminal, watch.Site, hasTimestamps ? _tables.Zone(parsed) : null);
        if (parsed.GetValue(CommonOptions.Json))
        {
            JsonObject ToJson(PressureEvent happening) => text.WithTime(report.ToJson(happening), happening);
            terminal.Json(
                new
                {
                    Events = bursts.Select(ToJson),
                    OtherEvents = others.Select(ToJson),
                    watch.Assumptions,
                });
        }
        else
        {
            text.Write(bursts, others);
        }

        // A log may well hold no burst, but someone who typed in arrival times expects a place.
        PressureEvent? failed = others.Find(each =>
            each.Kind == PressureEventKind.Burst || (areArrivals && each.Kind == PressureEventKind.Unconfirmed));
        if (bursts.Count == 0 && failed is not null)
        {
            throw new CannotCompleteException(
                failed.Kind == PressureEventKind.Burst || others.Count == 1
                    ? failed.Explanation
                    : $"The arrival times fit no place: they are too far apart for one wave. {failed.Explanation}");
        }

        WriteFiles(parsed, watch.Site, bursts, terminal);
        return ExitCode.Done;
    }

    private BurstSite ReadSite(ParseResult parsed, TableReadOptions reading, Terminal terminal)
    {
        BurstSite site = _site.Read(parsed, reading, terminal);
        SiteOptions.CheckCanBeDrawn(site, parsed.GetValue(_map));
        return site with
        {
            Bounds = ReadBounds(parsed, site.Projection),
            DetourM = NumberList.One(parsed, _detour, 0, BurstSite.LongestDetourM, "m"),
            KnownDraws = parsed.GetValue(_draws) is { } path
                ? SensorFile.ReadKnownDraws(UserTable.Read(path, reading), site, SiteOptions.NodeIds(site.Network))
                : [],
        };
    }

    private MapBounds? ReadBounds(ParseResult parsed, LocalProjection? projection)
    {
        bool IsValid(double[] values) =>
            values is [var x0, var y0, var x1, var y1]
            && x0 != x1
            && y0 != y1
            && values.All(value => Math.Abs(value) <= 1e8)
            && (projection is null || (Math.Abs(y0) <= 90 && Math.Abs(y1) <= 90));
        string expected = projection is null
            ? "two opposite corners in metres, such as -4000,-4000,6000,6000"
            : "two opposite corners in degrees, longitude first, such as 139.6,35.6,139.8,35.7";
        if (NumberList.Read(parsed, _bounds, ',', IsValid, expected) is not [var west, var south, var east, var north])
        {
            return null;
        }

        return MapBounds.Around(projection is null
            ? [new SitePoint(west, south), new SitePoint(east, north)]
            : [projection.ToMap(south, west), projection.ToMap(north, east)]);
    }

    private string?[] Inputs(ParseResult parsed) =>
        [.. _site.Inputs(parsed), .. _record.Inputs(parsed), parsed.GetValue(_draws)];

    private void CheckOutputs(ParseResult parsed)
    {
        if (parsed.GetValue(_geoJson) is { } geoJson)
        {
            OutputFile.Check(geoJson, Inputs(parsed));
        }

        if (parsed.GetValue(_map) is { } map)
        {
            ChartFile.Check(map, [.. Inputs(parsed), parsed.GetValue(_geoJson)]);
        }
    }

    private void WriteFiles(ParseResult parsed, BurstSite site, List<PressureEvent> bursts, Terminal terminal)
    {
        if (parsed.GetValue(_geoJson) is { } geoJson)
        {
            OutputFile.WriteText(geoJson, writer =>
                writer.WriteLine(new EventReport(site).ToGeoJson(bursts).ToJsonString()), Inputs(parsed));
            terminal.Note($"Wrote {geoJson}.");
        }

        if (parsed.GetValue(_map) is { } path)
        {
            string title = bursts.Count switch { 0 => "No burst", 1 => "One burst", _ => $"{bursts.Count} bursts" };
            using var map = new BurstMap(title, site.Network is { } network ? new NetworkMap(network) : null);
            if (site.Network is null)
            {
                map.AddServiceArea(site.Bounds!);
            }

            foreach ((int index, PressureEvent burst) in bursts.Index())
            {
                map.AddEvent(burst, bursts.Count > 1 ? $"Burst {index + 1}" : "");
            }

            map.AddSensors(site.Sensors, bursts is [var only] ? only : null);
            map.Save(path, Inputs(parsed));
            terminal.Note($"Wrote {path}.");
        }
    }
}
