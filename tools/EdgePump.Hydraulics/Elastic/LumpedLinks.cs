using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The links that are too short for the grid of the method of characteristics: pumps, valves and short pipes. They
/// couple their junctions within a time step, so the global gradient algorithm solves them as one small network, fed by
/// the elastic pipes around it. A short pipe keeps its inertia, and half its elastic storage goes to each end:
/// <code>
/// storage C = g A L / a^2 (m2)        stored flow = C (H - H_previous) / dt
/// </code>
/// A is its area, L its length and a its wave speed.
/// </summary>
internal sealed class LumpedLinks
{
    /// <summary>
    /// The storage of every node, about that of the water in a fitting. It keeps the head of a junction defined when
    /// all its links are closed.
    /// </summary>
    private const double MinStorageM2 = 1e-12;

    public LumpedLinks(
        HydraulicState state,
        HeadLossLaws laws,
        CharacteristicInflow inflow,
        int[] links,
        double[] waveSpeedMs,
        double stepS)
    {
        bool[] isCoupled = new bool[state.Nodes.Length];
        StorageAdmittance = new double[state.Nodes.Length];
        Array.Fill(StorageAdmittance, MinStorageM2 / stepS);
        foreach (Link link in links.Select(index => state.Links[index]))
        {
            double storageM2 = link is Pipe pipe ? ElasticStorageM2(pipe, waveSpeedMs[link.Index]) : 0;
            isCoupled[link.From.Index] = true;
            isCoupled[link.To.Index] = true;
            StorageAdmittance[link.From.Index] += storageM2 / 2 / stepS;
            StorageAdmittance[link.To.Index] += storageM2 / 2 / stepS;
        }

        IsIndependent = Array.ConvertAll(state.Nodes, node => node is Junction && !isCoupled[node.Index] ? -1L : 0);
        if (links.Length > 0)
        {
            int[] coupledJunctions = Array.FindAll(state.Junctions, node => isCoupled[node]);
            Solver = new GlobalGradientSolver(state, laws, Convergence.Exact, coupledJunctions, links)
            {
                PipeInflow = inflow,
                Inertia = new ColumnInertia(state, Array.FindAll(links, link => state.Links[link] is Pipe)),
            };
        }
    }

    /// <summary>The solver of the lumped links, or null where every link is an elastic pipe.</summary>
    public GlobalGradientSolver? Solver { get; }

    /// <summary>By node, as a vector's mask: whether it is a junction that no lumped link touches.</summary>
    public long[] IsIndependent { get; }

    /// <summary>By node: the flow that it stores for each metre that its head rises in one step.</summary>
    public double[] StorageAdmittance { get; }

    private static double ElasticStorageM2(Pipe pipe, double waveSpeedMs) =>
        Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM) * pipe.LengthM / Math.Pow(waveSpeedMs, 2);
}
