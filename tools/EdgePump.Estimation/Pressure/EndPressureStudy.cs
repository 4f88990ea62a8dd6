using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>One term of a linear regression.</summary>
/// <param name="Name">The header of the log's column, or "constant".</param>
/// <param name="Factor">The fitted coefficient.</param>
/// <param name="Std">Its standard error.</param>
public sealed record RegressionTerm(string Name, double Factor, double Std);

/// <summary>
/// Fits two models to a log, each of which estimates the pressure at the far end of a zone without a sensor there.
/// </summary>
/// <remarks>
/// <code>
///   head-loss curve:   end = discharge - static - loss (flow / flow0)^exponent       of the station alone
///   regression:        end = c0 + sum(a_i discharge_i) + sum(b_i flow_i)             over all sources
/// </code>
/// A station can run on the curve. If the regression is much better, the end pressure depends on another source.
/// </remarks>
/// <param name="Fit">The head-loss curve, with its standard errors.</param>
/// <param name="HeldOutRmsErrorM">
/// The error on the log's last quarter of a curve fitted to the rest, or NaN if no curve could be fitted to that.
/// </param>
public sealed record EndPressureStudy(
    HeadLossFit Fit,
    Agreement CurveAgreement,
    double HeldOutRmsErrorM,
    IReadOnlyList<RegressionTerm> Regression,
    Agreement RegressionAgreement)
{
    /// <param name="staticM">The curve's static head if it is known, or null to fit it.</param>
    /// <param name="exponent">The curve's exponent if it is known, or null to fit it.</param>
    /// <exception cref="CannotCompleteException">The log shows no head-loss curve.</exception>
    public static EndPressureStudy Of(PressureLog log, double? staticM = null, double? exponent = null)
    {
        double[] dischargesM = log.DischargesM[0].Values;
        double[] flowsM3h = log.FlowsM3h[0].Values;
        double[] dropsM = [.. dischargesM.Zip(log.EndM, (discharge, end) => discharge - end)];
        HeadLossFit fit = HeadLossFit.Of(flowsM3h, dropsM, staticM, exponent);

        double[] estimatedM = [.. dischargesM.Zip(flowsM3h, (discharge, flow) => discharge - fit.Curve.DropM(flow))];
        int fittedParameters = 1 + (staticM is null ? 1 : 0) + (exponent is null ? 1 : 0);
        Agreement curveAgreement = Agreement.Of(log.EndM, estimatedM, fittedParameters);
        double heldOutErrorM = HeldOutErrorM(flowsM3h, dropsM, staticM, exponent);

        (RegressionTerm[] terms, Agreement regressionAgreement) = RegressOnAllSources(log);
        return new EndPressureStudy(fit, curveAgreement, heldOutErrorM, terms, regressionAgreement);
    }

    private static (RegressionTerm[] Terms, Agreement Agreement) RegressOnAllSources(PressureLog log)
    {
        LoggedColumn[] columns = [.. log.DischargesM, .. log.FlowsM3h];
        double[] Regressors(int row) => [1, .. columns.Select(column => column.Values[row])];
        double[][] rows = [.. Enumerable.Range(0, log.EndM.Length).Select(Regressors)];
        var regression = new LinearRegression(rows, log.EndM);

        string[] names = ["constant", .. columns.Select(column => column.Name)];
        RegressionTerm Term(string name, int k) => new(name, regression.Coefficients[k], regression.StandardErrors[k]);
        Agreement agreement = Agreement.Of(log.EndM, [.. rows.Select(regression.Predict)], names.Length);
        return ([.. names.Select(Term)], agreement);
    }

    private static double HeldOutErrorM(double[] flowsM3h, double[] dropsM, double? staticM, double? exponent)
    {
        int split = flowsM3h.Length * 3 / 4;
        try
        {
            HeadLossCurve curve = HeadLossFit.Of(flowsM3h[..split], dropsM[..split], staticM, exponent).Curve;
            IEnumerable<double> errorsM = flowsM3h[split..]
                .Zip(dropsM[split..], (flow, drop) => drop - curve.DropM(flow));
            return Math.Sqrt(errorsM.Average(errorM => Math.Pow(errorM, 2)));
        }
        catch (CannotCompleteException)
        {
            return double.NaN;
        }
    }
}
