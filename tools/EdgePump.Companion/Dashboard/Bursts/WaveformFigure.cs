using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Stations;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.LayoutLib.YAxisLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;

namespace EdgePump.Companion.Dashboard.Bursts;

/// <param name="DelayS">After the burst's first arrival.</param>
internal sealed record Waveform(string Name, double DelayS, IReadOnlyList<WaveformSample> Samples);

/// <summary>
/// The sensors' pressures, each to its own scale, under each other on one time axis: the wave is seen to travel.
/// </summary>
internal static class WaveformFigure
{
    private const double LaneShare = 0.8;
    private const int MaxNameLength = 18;

    public static Figure Draw(IReadOnlyList<Waveform> waveforms, Display display)
    {
        var time = new XAxis { TickSuffix = " s", ZeroLine = false, FixedRange = true };
        var lanes = new YAxis
        {
            TickVals = [.. waveforms.Select((_, lane) => (object)-lane)],
            TickText = [.. waveforms.Select(waveform => Figure.Text(PlainText.Line(waveform.Name, MaxNameLength)))],
            Range = [0.5 - waveforms.Count, 0.5],
            AutoMargin = AutoMarginFlag.True,
            FixedRange = true,
            TickLabelStandoff = 6,
            ShowGrid = false,
            ZeroLine = false,
        };
        List<ITrace> traces =
        [
            .. waveforms.Select((waveform, lane) => Line(waveform, lane, display)),
            Onsets(waveforms),
        ];
        return new Figure(traces, Figure.Frame(time, lanes, bottomPx: 24));
    }

    private static Scatter Line(Waveform waveform, int lane, Display display) =>
        new()
        {
            X = [.. waveform.Samples.Select(sample => Figure.Value(waveform.DelayS + (sample.OffsetMs / 1000)))],
            Y = [.. Heights(waveform, lane).Select(Figure.Value)],
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(Ink.Blue, widthPx: 1.4m),
            HoverTextArray =
            [
                .. waveform.Samples.Select(sample =>
                    Figure.Text($"{waveform.Name}: {display.Pressure(sample.PressureM)}")),
            ],
            HoverInfo = HoverInfoFlag.Text,
        };

    private static Scatter Onsets(IReadOnlyList<Waveform> waveforms) =>
        new()
        {
            X =
            [
                .. waveforms
                    .SelectMany(waveform => new[] { waveform.DelayS, waveform.DelayS, double.NaN })
                    .Select(Figure.Value),
            ],
            Y =
            [
                .. waveforms
                    .SelectMany((_, lane) => new[] { 0.48 - lane, -0.1 - lane, double.NaN })
                    .Select(Figure.Value),
            ],
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(Ink.Red, widthPx: 2),
            HoverInfo = HoverInfoFlag.Skip,
        };

    private static IEnumerable<double> Heights(Waveform waveform, int lane)
    {
        double[] pressuresM = [.. waveform.Samples.Select(sample => sample.PressureM)];
        (double lowM, double highM) = pressuresM.Length > 0 ? (pressuresM.Min(), pressuresM.Max()) : (0, 0);
        return pressuresM.Select(pressureM =>
            (highM > lowM ? LaneShare * (((pressureM - lowM) / (highM - lowM)) - 0.5) : 0) - lane);
    }
}
