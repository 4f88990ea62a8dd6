using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// The demand filter's predict step for the covariance of the tank levels. Uncertain demands make the flow into a tank
/// uncertain, and over time its level too. The mean levels are advanced elsewhere, by simulating the network.
/// </summary>
/// <remarks>
/// A tank's water balance is level = level + dt q(x) / area, where q is its net inflow in m3/s and x is the filter's
/// state, which includes the level. Linearised, for one tank after another:
/// <code>
///   g = (dt / area) dq/dx
///   f = u + g / (1 + |g_level|)       the tank's row of the transition matrix; u is the unit vector of its level
///   cov(level, x) = P f
///   var(level)    = f' P f + DriftSdM^2 dt / DriftPeriodS + (RelativeErrorOfRise dt q / area)^2
/// </code>
/// The last two terms are process noise for what the linearisation leaves out, such as the time at which a pump
/// switches. Finally the level's standard deviation is limited to the tank's range.
/// </remarks>
internal sealed class TankLevelModel(PipeNetwork network, StateLayout layout)
{
    // The level is given a random walk of 5 mm in ten minutes.
    private const double DriftSdM = 0.005;
    private const double DriftPeriodS = 600;

    private const double RelativeErrorOfRise = 0.15;

    private readonly Link[][] _linksOfTank = Array.ConvertAll(layout.Tanks, tank =>
        TankGeometry.LinksAt(network, tank));

    /// <param name="model">The network, solved and linearised at the start of the step.</param>
    public void PredictCovariance(StateEstimate estimate, MeasurementModel model, double elapsedS)
    {
        foreach ((int tankNumber, Tank tank) in layout.Tanks.Index())
        {
            int index = layout.IndexOfTank(tankNumber);
            double riseMPerM3s = elapsedS * TankGeometry.RiseMPerM3(tank, model.Solver.PressureM(tank));
            double[] transition = TransitionRow(tankNumber, model, riseMPerM3s);
            double[] covariances = JaggedMatrix.Multiply(estimate.Covariance, transition);

            double driftVariance = DriftSdM * DriftSdM * elapsedS / DriftPeriodS;
            double riseErrorM = RelativeErrorOfRise * riseMPerM3s * model.Solver.OutflowM3s(tank);
            double variance =
                TensorPrimitives.Dot<double>(covariances, transition) + driftVariance + (riseErrorM * riseErrorM);

            // Scaling the level's whole row and column limits its variance and keeps its correlations.
            double maxSdM = Math.Max(tank.MaxLevelM - tank.MinLevelM, DriftSdM);
            double scale = Math.Min(1, maxSdM / Math.Sqrt(variance));
            for (int other = 0; other < covariances.Length; other++)
            {
                estimate.Covariance[index][other] = scale * covariances[other];
                estimate.Covariance[other][index] = scale * covariances[other];
            }

            estimate.Covariance[index][index] = scale * (variance * scale);
        }
    }

    private double[] TransitionRow(int tankNumber, MeasurementModel model, double riseMPerM3s)
    {
        double[] row = new double[layout.Size];
        foreach (Link link in _linksOfTank[tankNumber])
        {
            double[] flowDerivatives = layout.StateJacobianRow(model.FlowJacobian[link.Index]);
            double signedRiseMPerM3s = link.To == layout.Tanks[tankNumber] ? riseMPerM3s : -riseMPerM3s;
            TensorPrimitives.MultiplyAdd<double>(flowDerivatives, signedRiseMPerM3s, row, row);
        }

        // This damping is that of an implicit Euler step. Without it, two tanks side by side would make the covariance
        // oscillate and grow.
        int index = layout.IndexOfTank(tankNumber);
        double damping = 1 / (1 + Math.Abs(row[index]));
        row = Array.ConvertAll(row, derivative => derivative * damping);
        row[index] += 1;
        return row;
    }
}
