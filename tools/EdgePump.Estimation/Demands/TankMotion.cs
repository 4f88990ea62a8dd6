using EdgePump.Estimation.Numerics;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>Carries the doubt about demands into the tanks' levels as time passes.</summary>
internal sealed class TankMotion(PipeNetwork network, StateModel model)
{
    /// <summary>
    /// What the slopes leave out, such as the moment at which a pump switches, in m over ten minutes.
    /// </summary>
    private const double DriftM = 0.005, DriftShareOfMove = 0.15, DriftPeriodS = 600;

    private readonly Link[][] _links = Array.ConvertAll(model.Tanks, tank => LinksAt(network, tank));

    public static Link[] LinksAt(PipeNetwork network, Tank tank) =>
        [.. network.Links.Where(link => link.From == tank || link.To == tank)];

    /// <summary>The slope of a tank's level against its volume.</summary>
    public static double MetresPerM3(Tank tank, double levelM)
    {
        double lowM = Math.Max(levelM - 0.05, tank.MinLevelM);
        double highM = Math.Min(levelM + 0.05, tank.MaxLevelM);
        return tank.VolumeM3(highM) - tank.VolumeM3(lowM) is > 0 and double volumeM3 ? (highM - lowM) / volumeM3 : 0;
    }

    public void Spread(Belief belief, DrivenNetwork driven, double elapsedS)
    {
        for (int index = 0; index < model.Tanks.Length; index++)
        {
            Tank tank = model.Tanks[index];
            int term = model.TermOfTank(index);
            double metresPerM3s = elapsedS * MetresPerM3(tank, driven.Solver.PressureM(tank));
            double[] slopes = new double[model.Size];
            foreach (Link link in _links[index])
            {
                Vectors.AddScaled(
                    slopes,
                    link.To == tank ? metresPerM3s : -metresPerM3s,
                    model.ToTerms(driven.FlowSlopes[link.Index]));
            }

            // As in an implicit step, or two tanks side by side would make the covariance swing and grow.
            double damping = 1 / (1 + Math.Abs(slopes[term]));
            slopes = Array.ConvertAll(slopes, slope => slope * damping);
            slopes[term] += 1;
            double[] row = Vectors.Times(belief.Covariance, slopes);
            double movedM = DriftShareOfMove * metresPerM3s * driven.Solver.OutflowM3s(tank);
            row[term] = Vectors.Dot(row, slopes) + (DriftM * DriftM * elapsedS / DriftPeriodS) + (movedM * movedM);
            double shrink = Math.Min(1, Math.Max(tank.MaxLevelM - tank.MinLevelM, DriftM) / Math.Sqrt(row[term]));
            row[term] *= shrink;
            for (int other = 0; other < row.Length; other++)
            {
                belief.Covariance[term][other] = belief.Covariance[other][term] = shrink * row[other];
            }
        }
    }
}
