using System.CommandLine;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

internal sealed class ForecastCommand : ICliCommand
{
    private readonly Option<string> _from = new("--from")
    {
        HelpName = "TIME",
        Description = "The forecast's start; only rows before it are used. Default: where the readings end.",
    };

    private readonly Option<double> _hours = new("--hours")
    {
        HelpName = "H",
        Description = "How far ahead, up to a week.",
        DefaultValueFactory = _ => 24,
    };

    private readonly Option<string> _weather = new("--weather")
    {
        HelpName = "F",
        Description = "A table of past and expected temperature and rain.",
    };

    private readonly Option<bool> _backtest = new("--backtest")
    {
        Description = "Also make this forecast in earlier weeks, and score it against last week's values.",
    };

    private readonly Option<double> _backtestWeeks = new("--backtest-weeks")
    {
        HelpName = "N",
        Description = "How many weeks --backtest scores.",
        DefaultValueFactory = _ => 8,
    };

    private readonly Option<string> _out = new("--out")
    {
        HelpName = "CSV",
        Description = "Write the forecast to this file.",
    };
    private readonly Option<string> _chart = new("--chart")
    {
        HelpName = "PNG",
        Description = "Draw the forecast, as PNG or SVG.",
    };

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
        string?[] inputs = [.. zoneOptions.Inputs(parsed), parsed.GetValue(_weather)];
        string? table = parsed.GetValue(_out);
        string? chart = parsed.GetValue(_chart);
        if (table is not null)
        {
            OutputFile.Check(table, inputs);
        }

        if (chart is not null)
        {
            ChartFile.Check(chart, [.. inputs, table]);
        }

        ForecastReport report = Forecast(parsed, zoneOptions, terminal);
        if (table is not null)
        {
            OutputFile.WriteText(table, report.WriteCsv, inputs);
        }

        if (chart is not null)
        {
            report.Draw(chart, inputs);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(report.Document());
        }
        else
        {
            report.Print(terminal, withRows: table is null);
        }
    }

    private ForecastReport Forecast(ParseResult parsed, ZoneOptions zoneOptions, Terminal terminal)
    {
        double hours = ZoneOptions.InRange(parsed, _hours, 0.25, FlowForecast.LongestHours);
        int weeks = (int)ZoneOptions.InRange(parsed, _backtestWeeks, 1, 260);
        DemandCalendar calendar = zoneOptions.ReadCalendar(parsed, terminal);
        double? givenS = parsed.GetValue(_from) is { } text
            ? TimeZones.ParseIso(text, calendar.Zone, _from.Name)
            : null;
        ZoneRecord zone = zoneOptions.ReadZone(parsed, terminal);
        Weather? weather = parsed.GetValue(_weather) is { } path
            ? Weather.Read(path, zoneOptions.SideTable(parsed, terminal))
            : null;
        return zoneOptions.NamingFiles(parsed, () =>
        {
            ZoneRecord known = zone.Before(givenS ?? double.PositiveInfinity);
            FlowGrid grid = known.FitGrid();
            FlowSeries history = known.InflowWithHindsight(grid);
            double fromS = givenS ?? history.EndS;
            IReadOnlyList<ForecastPoint> points = FlowForecast.Make(history, calendar, fromS, hours, weather);
            WarnOfWeakInputs(terminal, history, weather, fromS, hours);
            Backtest? backtest = parsed.GetValue(_backtest) || parsed.GetResult(_backtestWeeks) is { Implicit: false }
                ? Backtest.Run(zone, grid, calendar, (long)fromS, hours, weeks, weather)
                : null;
            return new ForecastReport(points, zone.InflowWithHindsight(grid), backtest, zone.Unit, calendar.Zone);
        });
    }

    private static void WarnOfWeakInputs(
        Terminal terminal,
        FlowSeries history,
        Weather? weather,
        double fromS,
        double hours)
    {
        ZoneOptions.AdviseOnHistory(terminal, history.DaysOfReadings);
        double staleS = fromS - history.TimeAt(Array.FindLastIndex(history.Values, double.IsFinite));
        if (staleS > FlowSeries.DayS)
        {
            terminal.Warn($"the last good reading is {FlowText.Duration(staleS)} before the forecast starts.");
        }

        if (weather?.Covers(fromS - (7 * FlowSeries.DayS), fromS + (hours * FlowSeries.HourS)) == false)
        {
            terminal.Warn(
                "the weather does not cover the forecast and the week before it; where it is missing, it has no effect."
            );
        }
    }
}
