using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Estimation.Pressure;
using ScottPlot;
using static EdgePump.Cli.Commands.Pressure.ResultOptions;

namespace EdgePump.Cli.Commands.Pressure;

internal sealed class CurveFitReport(PressureLog log, EndPressureStudy study, double? setpointM) : IStudyReport
{
    private const int MostPoints = 5000;

    private readonly HeadLossCurve _curve = study.Fit.Curve;

    public StudySettings Settings() => StudySettings.For(_curve, setpointM);

    public object Document() => new
    {
        Curve = new
        {
            _curve.StaticM,
            _curve.LossM,
            _curve.FlowM3h,
            _curve.Exponent,
            _curve.Resistance,
            study.Fit.StaticStdM,
            study.Fit.LossStdM,
            study.Fit.ExponentStd,
            Agreement = study.CurveAgreement,
            study.HeldOutRmsErrorM,
        },
        Regression = new { Terms = study.Regression, Agreement = study.RegressionAgreement },
        log.RowsLeftOut,
    };

    public void Print(Terminal terminal)
    {
        terminal.Line(
            $"{log.DischargesM[0].Name} - end = static + loss x ({log.FlowsM3h[0].Name} / {_curve.FlowM3h} "
                + $"m3/h)^exponent, "
                + $"from {log.EndM.Length} rows; {log.RowsLeftOut} left out.");
        terminal.Table(["Head-loss curve", "Value", "Standard error"],
        [
            ["Static (m)", Cell(_curve.StaticM, 2), Cell(study.Fit.StaticStdM, 2)],
            ["Loss (m)", Cell(_curve.LossM, 2), Cell(study.Fit.LossStdM, 2)],
            ["Exponent", Cell(_curve.Exponent, 3), Cell(study.Fit.ExponentStd, 3)],
        ]);
        terminal.Table(["Regression, in m and m3/h", "Factor", "Standard error"],
            study.Regression.Select(term => new[] { term.Name, $"{term.Factor:G4}", $"{term.Std:G2}" }));
        terminal.Table(["End pressure by", "Mean error (m)", "RMS error (m)", "Largest error (m)", "R2"],
        [
            Row("the curve", study.CurveAgreement),
            ["the curve, on rows held out", "-", Cell(study.HeldOutRmsErrorM, 2), "-", "-"],
            Row("the regression", study.RegressionAgreement),
        ]);
    }

    public Plot Draw()
    {
        Plot plot = ChartStyle.Create("Head-loss curve", "Flow (m³/h)", "Discharge less end pressure (m)");
        int[] rows =
        [
            .. Enumerable.Range(0, log.EndM.Length).Where(row => row % (1 + (log.EndM.Length / MostPoints)) == 0),
        ];
        var points = plot.Add.ScatterPoints(
            rows.Select(row => log.FlowsM3h[0].Values[row]).ToArray(),
            rows.Select(row => log.DischargesM[0].Values[row] - log.EndM[row]).ToArray(), ChartStyle.Sky);
        points.LegendText = "Logged";
        points.MarkerSize = 4;
        double[] flowsM3h = [.. Enumerable.Range(0, 101).Select(share => share * _curve.FlowM3h / 100)];
        var line = plot.Add.ScatterLine(flowsM3h, Array.ConvertAll(flowsM3h, _curve.DropM), ChartStyle.Red);
        line.LegendText = $"Fitted, RMS error {study.CurveAgreement.RmsErrorM:0.00} m";
        line.LineWidth = 2;
        return plot;
    }

    private static string[] Row(string label, Agreement agreement) =>
        [
            label,
            Cell(agreement.MeanAbsErrorM, 2),
            Cell(agreement.RmsErrorM, 2),
            Cell(agreement.MaxErrorM, 2),
            Cell(agreement.R2, 3),
        ];
}
