using System.CommandLine;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Cli.Output;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// <c>flow forecast</c>: forecasts a zone's inflow from its meter readings. A backtest makes the same forecast in
/// earlier weeks and compares it with what was then measured.
/// </summary>
internal sealed class ForecastCommand : ICliCommand
{
    private const int WeekS = 7 * FlowSeries.DayS;

    private readonly Option<string> _from = new("--from")
    {
        HelpName = "TIME",
        Description = "The forecast's start; only rows before it are used. Default: where the readings end.",
    };

    private readonly NumberOption _hours =
        new("--hours", "H", "How far ahead to forecast, up to a week.", new(0.25, FlowForecast.LongestHours), 24);

    private readonly Option<string> _weather =
        new("--weather") { HelpName = "F", Description = "A table of past and expected temperature and rain." };

    private readonly Option<bool> _backtest = new("--backtest")
    {
        Description = "Also make this forecast in earlier weeks, and compare it with repeating the week before.",
    };

    private readonly NumberOption _backtestWeeks =
        new("--backtest-weeks", "N", "How many weeks --backtest scores.", new(1, 260), 8);

    private readonly Option<string> _out =
        new("--out") { HelpName = "CSV", Description = "Write the forecast to this file." };

    private readonly Option<string> _chart =
        new("--chart") { HelpName = "PNG", Description = "Draw the forecast, as .png or .svg." };

    public CommandGroup Group => CommandGroup.Flow;

    public Command Create(Terminal terminal)
    {
        var command = new Command("forecast", "Forecast a zone's inflow, with a 90 % band.")
        {
            _from, _hours, _weather, _backtest, _backtestWeeks, _out, _chart,
        };
        var zoneOptions = new ZoneOptions(command);
        command.SetAction(parsed => Run(parsed, zoneOptions, terminal));
        return command;
    }

    private void Run(ParseResult parsed, ZoneOptions zoneOptions, Terminal terminal)
    {
        var outputs = new OutputFiles(terminal, [.. zoneOptions.Inputs(parsed), parsed.GetValue(_weather)]);
        string? csvPath = outputs.Reserve(parsed.GetValue(_out));
        string? chartPath = outputs.ReserveChart(parsed.GetValue(_chart));

        DemandCalendar calendar = zoneOptions.ReadCalendar(parsed, terminal);
        double? givenStartS =
            parsed.GetValue(_from) is { } text ? TimeZones.ParseIso(text, calendar.Zone, _from.Name) : null;
        ZoneRecord zone = zoneOptions.ReadZone(parsed, terminal);
        Weather? weather = parsed.GetValue(_weather) is { } path
            ? Weather.Read(path, zoneOptions.ReadOptionsForOtherTables(parsed, terminal))
            : null;
        ForecastReport report = zoneOptions.WithFileNamesInErrors(
            parsed, () => Forecast(parsed, zone, calendar, givenStartS, weather, terminal));

        outputs.WriteText(csvPath, report.WriteCsv);
        outputs.WriteChart(chartPath, report.Draw);
        terminal.Show(report, parsed);
    }

    private ForecastReport Forecast(
        ParseResult parsed,
        ZoneRecord zone,
        DemandCalendar calendar,
        double? givenStartS,
        Weather? weather,
        Terminal terminal)
    {
        double hours = _hours.Value(parsed);
        ZoneRecord beforeStart = zone.Before(givenStartS ?? double.PositiveInfinity);
        FlowGrid grid = beforeStart.FitGrid();
        FlowSeries history = beforeStart.InflowWithHindsight(grid);
        double startS = givenStartS ?? history.EndS;
        IReadOnlyList<ForecastPoint> points = FlowForecast.Make(history, calendar, startS, hours, weather);
        WarnOfWeakInputs(terminal, history, weather, startS, hours);

        // Typing --backtest-weeks is enough to ask for a backtest.
        bool wantsBacktest = parsed.GetValue(_backtest) || parsed.GetResult(_backtestWeeks) is { Implicit: false };
        Backtest? backtest = wantsBacktest
            ? Backtest.Run(zone, grid, calendar, (long)startS, hours, _backtestWeeks.WholeValue(parsed), weather)
            : null;
        return new ForecastReport(points, zone.InflowWithHindsight(grid), backtest, zone.Unit, calendar.Zone)
        {
            PrintsEveryStep = parsed.GetValue(_out) is null,
        };
    }

    private static void WarnOfWeakInputs(
        Terminal terminal, FlowSeries history, Weather? weather, double startS, double hours)
    {
        ZoneOptions.WarnOfShortHistory(terminal, history.DaysOfReadings);
        int lastGoodStep = Array.FindLastIndex(history.Values, double.IsFinite);
        double gapS = startS - history.TimeAt(lastGoodStep);
        if (gapS > FlowSeries.DayS)
        {
            terminal.Warn($"the last good reading is {Cell.Duration(gapS)} before the forecast starts.");
        }

        if (weather is not null && !weather.Covers(startS - WeekS, startS + (hours * FlowSeries.HourS)))
        {
            terminal.Warn(
                "the weather does not cover the forecast and the week before it; "
                + "where it is missing, it has no effect.");
        }
    }
}
