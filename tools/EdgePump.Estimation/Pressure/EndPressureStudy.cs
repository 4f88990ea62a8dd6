namespace EdgePump.Estimation.Pressure;

public sealed record RegressionTerm(string Name, double Factor, double Std);

/// <summary>
/// Two ways to tell the end pressure without its sensor: the station's head-loss curve, and a regression on every
/// source.
/// </summary>
/// <param name="HeldOutRmsErrorM">Of a curve fitted to the log's first three quarters, on its last; NaN if those show
/// no curve.</param>
public sealed record EndPressureStudy(
    HeadLossFit Fit, Agreement CurveAgreement, double HeldOutRmsErrorM, IReadOnlyList<RegressionTerm> Regression,
    Agreement RegressionAgreement)
{
    public static EndPressureStudy Of(PressureLog log, double? staticM = null, double? exponent = null)
    {
        double[] dischargesM = log.DischargesM[0].Values;
        double[] flowsM3h = log.FlowsM3h[0].Values;
        double[] dropsM = [.. dischargesM.Zip(log.EndM, (discharge, end) => discharge - end)];
        HeadLossFit fit = HeadLossFit.Of(flowsM3h, dropsM, staticM, exponent);
        double[] estimatedM = [.. dischargesM.Zip(flowsM3h, (discharge, flow) => discharge - fit.Curve.DropM(flow))];

        LoggedColumn[] columns = [.. log.DischargesM, .. log.FlowsM3h];
        double[][] rows =
        [
            .. log.EndM.Select((_, row) => (double[])[1, .. columns.Select(column => column.Values[row])]),
        ];
        var regression = new LinearFit(rows, log.EndM);
        IEnumerable<string> names = columns.Select(column => column.Name).Prepend("constant");
        return new EndPressureStudy(
            fit,
            Agreement.Of(log.EndM, estimatedM, 1 + (staticM is null ? 1 : 0) + (exponent is null ? 1 : 0)),
            HeldOutError(flowsM3h, dropsM, staticM, exponent),
            [
                .. names.Select(
                    (name, term) => new RegressionTerm(name, regression.Factors[term], regression.StandardErrors[term])
                ),
            ],
            Agreement.Of(log.EndM, [.. rows.Select(regression.At)], rows[0].Length));
    }

    private static double HeldOutError(double[] flowsM3h, double[] dropsM, double? staticM, double? exponent)
    {
        int split = flowsM3h.Length * 3 / 4;
        try
        {
            HeadLossCurve curve = HeadLossFit.Of(flowsM3h[..split], dropsM[..split], staticM, exponent).Curve;
            return Math.Sqrt(
                flowsM3h[split..].Zip(dropsM[split..], (flow, drop) => Math.Pow(drop - curve.DropM(flow), 2)).Average()
            );
        }
        catch (Common.CannotCompleteException)
        {
            return double.NaN;
        }
    }
}
