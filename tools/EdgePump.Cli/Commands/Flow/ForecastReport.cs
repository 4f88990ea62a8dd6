using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;
using static EdgePump.Cli.Commands.Flow.FlowText;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>What <c>flow forecast</c> prints, writes and draws.</summary>
internal sealed class ForecastReport(
    IReadOnlyList<ForecastPoint> points, FlowSeries measured, Backtest? backtest, string? unit, DateTimeZone zone)
{
    public object Document() =>
        new
        {
            Unit = unit,
            measured.StepS,
            Forecast = points.Select(point => new
            {
                Time = Time(point.TimeS),
                Value = Rounded(point.Value),
                Low = Rounded(point.Low),
                High = Rounded(point.High),
            }),
            Backtest = backtest is null
                ? null
                : new
                {
                    MeanAbsError = Rounded(backtest.Error),
                    LastWeekMeanAbsError = Rounded(backtest.LastWeekError),
                    Ratio = Rounded(backtest.Error / backtest.LastWeekError),
                    CoveragePct = Rounded(100 * backtest.Coverage),
                    Runs = backtest.Runs.Select(run => new
                    {
                        From = Time(run.FromS),
                        MeanAbsError = Rounded(run.Error),
                        LastWeekMeanAbsError = Rounded(run.LastWeekError),
                        CoveragePct = Rounded(100 * run.Coverage),
                    }),
                },
        };

    public void Print(Terminal terminal, bool withRows)
    {
        if (withRows)
        {
            terminal.Table(
                ["Time", Labelled("Flow", unit), "Low", "High"],
                points.Select(point =>
                    new[] { Time(point.TimeS), Shown(point.Value), Shown(point.Low), Shown(point.High) }));
        }

        terminal.Line($"{points.Count} steps of {Duration(measured.StepS)} from {Time(points[0].TimeS)}; "
            + $"mean {WithUnit(points.Average(point => point.Value), unit)}.");
        if (backtest is not null)
        {
            terminal.Table(
                ["Backtest from", Labelled("Mean error", unit), "Of last week's values", "In band (%)"],
                backtest.Runs.Select(run =>
                    new[] { Time(run.FromS), Shown(run.Error), Shown(run.LastWeekError), $"{100 * run.Coverage:0}" }));
            terminal.Line($"The error is {backtest.Error / backtest.LastWeekError:0.00} of that of last week's values, "
                + $"and the band covers {100 * backtest.Coverage:0} %.");
        }
    }

    public void WriteCsv(TextWriter writer)
    {
        var csv = new CsvWriter(writer, "time", Labelled("value", unit), Labelled("low", unit), Labelled("high", unit));
        foreach (ForecastPoint point in points)
        {
            csv.Text(Time(point.TimeS)).Number(Rounded(point.Value)).Number(Rounded(point.Low))
                .Number(Rounded(point.High)).EndRow();
        }
    }

    public void Draw(string path, string?[] inputs)
    {
        using var chart = new FlowPlot("Forecast of the inflow", unit, zone);
        long fromS = points[0].TimeS;
        long untilS = points[^1].TimeS + measured.StepS;
        ScottPlot.Plottables.FillY band = chart.Plot.Add.FillY(
            [.. points.Select(point => chart.X(point.TimeS))],
            [.. points.Select(point => point.Low)],
            [.. points.Select(point => point.High)]);
        band.FillColor = ChartStyle.Orange.WithAlpha(0.25);
        band.LineWidth = 0;
        band.LegendText = "90 % band";
        chart.Line(
            measured.Between(fromS - Math.Max(FlowSeries.DayS, (untilS - fromS) / 2), untilS),
            "Measured",
            ChartStyle.Blue);
        chart.Line(
            new FlowSeries(fromS, measured.StepS, [.. points.Select(point => point.Value)]),
            "Forecast",
            ChartStyle.Red,
            width: 2);
        ChartFile.Save(chart.Plot, path, inputs);
    }

    private string Time(long unixS) => TimeZones.Iso(unixS, zone);
}
