using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// <c>locate</c>: replays recorded arrival times or pressures through the burst locator that the companion runs live,
/// and reports where each burst was.
/// </summary>
internal sealed class LocateCommand : ICliCommand
{
    private const double MaxLatitude = 90;

    private readonly Command _command = new("locate", "Find bursts from arrival times or a pressure log.");

    private readonly Option<string> _geoJson =
        new("--geojson") { HelpName = "OUT", Description = "Write the result as GeoJSON." };

    private readonly Option<string> _map =
        new("--map") { HelpName = "OUT", Description = "Draw a map, as .png or .svg." };

    private readonly NumberListOption _bounds = new(
        "--bounds",
        "X0,Y0,X1,Y1",
        "The service area, in the sensors' coordinates: metres, or longitude before latitude.",
        new(-1e8, 1e8));

    private readonly NumberOption _detourM = new(
        "--detour",
        "M",
        "How much streets may lengthen one path more than another; about a third of a block. Widens the region.",
        new(0, BurstSite.LongestDetourM));

    private readonly Option<string> _knownDraws = new("--known-draws")
    {
        HelpName = "FILE",
        Description =
            "Table of places that take water suddenly, such as tanks: name, a place as for sensors, radius, max_flow.",
    };

    private readonly SiteOptions _site;
    private readonly RecordingOptions _recording;
    private readonly TableOptions _tables;

    public LocateCommand()
    {
        _site = new SiteOptions(_command);
        _recording = new RecordingOptions(_command);
        _command.AddOptions(_bounds, _detourM, _knownDraws, _geoJson, _map);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => null;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        bool isArrivalTable = _recording.IsArrivalTable(parsed);
        string?[] inputs = [.. _site.Inputs(parsed), .. _recording.Inputs(parsed), parsed.GetValue(_knownDraws)];
        var outputs = new OutputFiles(terminal, inputs);
        string? geoJsonPath = outputs.Reserve(parsed.GetValue(_geoJson));
        string? mapPath = outputs.ReserveChart(parsed.GetValue(_map));

        TableReadOptions readOptions = _tables.Read(parsed, terminal);
        var watch = new BurstWatch(ReadSite(parsed, readOptions, terminal));
        bool hasTimestamps = _recording.Replay(watch, parsed, readOptions, terminal);
        foreach (string assumption in watch.Assumptions)
        {
            terminal.Note(assumption);
        }

        PressureEvent[] events = [.. watch.Finish()];
        PressureEvent[] bursts = [.. events.Where(IsLocatedBurst)];
        PressureEvent[] others = [.. events.Where(each => !IsLocatedBurst(each))];
        DateTimeZone? zone = hasTimestamps ? _tables.Zone(parsed) : null;
        var report = new LocateReport(watch.Site, bursts, others, watch.Assumptions, zone);
        terminal.Show(report, parsed);
        if (bursts.Length == 0)
        {
            FailIfBurstWasExpected(others, isArrivalTable);
        }

        outputs.WriteText(geoJsonPath, report.WriteGeoJson);
        outputs.WriteMap(mapPath, report.DrawMap);
    }

    private static bool IsLocatedBurst(PressureEvent pressureEvent) =>
        pressureEvent is { Kind: PressureEventKind.Burst, IsLocated: true };

    // A log may well hold no burst, but someone who typed in arrival times expects a place.
    private static void FailIfBurstWasExpected(PressureEvent[] unlocated, bool isArrivalTable)
    {
        foreach (PressureEvent pressureEvent in unlocated)
        {
            if (pressureEvent.Kind == PressureEventKind.Burst)
            {
                throw new CannotCompleteException(pressureEvent.Explanation);
            }

            if (isArrivalTable && pressureEvent.Kind == PressureEventKind.Unconfirmed)
            {
                const string TooFarApart = "The arrival times fit no place: they are too far apart for one wave. ";
                string cause = unlocated.Length > 1 ? TooFarApart : "";
                throw new CannotCompleteException(cause + pressureEvent.Explanation);
            }
        }
    }

    private BurstSite ReadSite(ParseResult parsed, TableReadOptions readOptions, Terminal terminal)
    {
        BurstSite site = _site.Read(parsed, readOptions, terminal);
        SiteOptions.CheckCanBeDrawn(site, parsed.GetValue(_map));
        return site with
        {
            Bounds = ReadBounds(parsed, site.Projection) ?? site.Bounds,
            DetourM = parsed.GetValue(_detourM) ?? site.DetourM,
            KnownDraws = parsed.GetValue(_knownDraws) is { } path
                ? SensorFile.ReadKnownDraws(UserTable.Read(path, readOptions), site, SiteOptions.NodeIds(site.Network))
                : site.KnownDraws,
        };
    }

    private MapBounds? ReadBounds(ParseResult parsed, LocalProjection? projection)
    {
        if (_bounds.Values(parsed) is not { } numbers)
        {
            return null;
        }

        double maxY = projection is null ? double.PositiveInfinity : MaxLatitude;
        if (numbers is [var x0, var y0, var x1, var y1]
            && x0 != x1
            && y0 != y1
            && Math.Max(Math.Abs(y0), Math.Abs(y1)) <= maxY)
        {
            return MapBounds.Around(
                [SiteOptions.ToSitePoint(x0, y0, projection), SiteOptions.ToSitePoint(x1, y1, projection)]);
        }

        string expected = projection is null
            ? "two opposite corners in metres, such as -4000,-4000,6000,6000"
            : "two opposite corners in degrees, longitude first, such as 139.6,35.6,139.8,35.7";
        throw new InputException($"--bounds must be {expected}, not '{string.Join(',', numbers)}'.");
    }
}
