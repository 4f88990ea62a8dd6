using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Stations;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.LayoutLib.YAxisLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;

namespace EdgePump.Companion.Dashboard.Bursts;

/// <summary>One sensor's pressure samples around the arrival of a burst's wave.</summary>
/// <param name="DelayS">How long after the first sensor the wave reached this one.</param>
internal sealed record SensorTrace(string Name, double DelayS, IReadOnlyList<WaveformSample> Samples);

/// <summary>
/// Draws the sensors' pressures below each other on one time axis, so that the wave is seen to travel. Lane n is
/// centred on y = -n, and each trace is scaled to fill its lane. A red line marks each arrival.
/// </summary>
internal static class WaveformFigure
{
    private const double LaneShare = 0.8;
    private const int MaxNameLength = 18;

    public static Figure Draw(IReadOnlyList<SensorTrace> waveforms, Display display)
    {
        var time = new XAxis { TickSuffix = " s", ZeroLine = false, FixedRange = true };
        var lanes = new YAxis
        {
            TickVals = [.. waveforms.Select((_, lane) => (object)-lane)],
            TickText = [.. waveforms.Select(waveform => Figure.Escaped(PlainText.Line(waveform.Name, MaxNameLength)))],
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

    private static Scatter Line(SensorTrace waveform, int lane, Display display) =>
        new()
        {
            X = [.. waveform.Samples.Select(sample => Figure.NumberOrGap(waveform.DelayS + (sample.OffsetMs / 1000)))],
            Y = [.. Heights(waveform, lane).Select(Figure.NumberOrGap)],
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(Ink.Blue, widthPx: 1.4m),
            HoverTextArray =
            [
                .. waveform.Samples.Select(sample =>
                    Figure.Escaped($"{waveform.Name}: {display.Pressure(sample.PressureM)}")),
            ],
            HoverInfo = HoverInfoFlag.Text,
        };

    private static Scatter Onsets(IReadOnlyList<SensorTrace> waveforms)
    {
        // One vertical stroke for each lane, with a gap after it.
        IEnumerable<double> x = waveforms.SelectMany(each => new[] { each.DelayS, each.DelayS, double.NaN });
        IEnumerable<double> y = waveforms.SelectMany((_, lane) => new[] { 0.48 - lane, -0.1 - lane, double.NaN });
        return new Scatter
        {
            X = [.. x.Select(Figure.NumberOrGap)],
            Y = [.. y.Select(Figure.NumberOrGap)],
            Mode = ModeFlag.Lines,
            Line = Figure.LineOf(Ink.Red, widthPx: 2),
            HoverInfo = HoverInfoFlag.Skip,
        };
    }

    private static IEnumerable<double> Heights(SensorTrace waveform, int lane)
    {
        double[] pressuresM = [.. waveform.Samples.Select(sample => sample.PressureM)];
        double lowM = pressuresM.DefaultIfEmpty().Min();
        double rangeM = pressuresM.DefaultIfEmpty().Max() - lowM;
        double OffsetInLane(double pressureM) => rangeM > 0 ? LaneShare * (((pressureM - lowM) / rangeM) - 0.5) : 0;
        return pressuresM.Select(pressureM => OffsetInLane(pressureM) - lane);
    }
}
