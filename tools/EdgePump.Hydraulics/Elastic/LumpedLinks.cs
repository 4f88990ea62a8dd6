using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Elastic;

/// <summary>
/// The links that a wave crosses within a step: pumps, valves and short pipes. They tie their junctions together, so
/// the gradient method solves them as one small network. A short pipe keeps its inertia, and lends its storage to its
/// ends.
/// </summary>
internal sealed class LumpedLinks
{
    /// <summary>
    /// About that of a fitting's own water. It keeps the head of a junction defined when all its links are shut.
    /// </summary>
    private const double LeastStorageM2 = 1e-12;

    public LumpedLinks(
        HydraulicState state,
        LinkLaws laws,
        NodeSupply supply,
        int[] links,
        double[] waveSpeedMs,
        double stepS)
    {
        bool[] isTied = new bool[state.Nodes.Length];
        StorageAdmittance = new double[state.Nodes.Length];
        Array.Fill(StorageAdmittance, LeastStorageM2 / stepS);
        foreach (Link link in links.Select(index => state.Links[index]))
        {
            double storageM2 = link is Pipe pipe
                ? Physics.GravityMs2
                    * Physics.AreaM2(pipe.DiameterM)
                    * pipe.LengthM
                    / Math.Pow(waveSpeedMs[link.Index], 2)
                : 0;
            isTied[link.From.Index] = isTied[link.To.Index] = true;
            StorageAdmittance[link.From.Index] += storageM2 / 2 / stepS;
            StorageAdmittance[link.To.Index] += storageM2 / 2 / stepS;
        }

        FreeJunctions = Array.FindAll(state.Junctions, node => !isTied[node]);
        if (links.Length > 0)
        {
            Solver = new GradientSolver(
                state, laws, Convergence.Exact, Array.FindAll(state.Junctions, node => isTied[node]), links)
            {
                Supply = supply,
                Inertia = new ColumnInertia(state, Array.FindAll(links, link => state.Links[link] is Pipe)),
            };
        }
    }

    /// <summary>Null where every link is an elastic pipe.</summary>
    public GradientSolver? Solver { get; }

    /// <summary>The junctions that no lumped link touches.</summary>
    public int[] FreeJunctions { get; }

    /// <summary>By node: the flow that it stores for each metre that its head rises in one step.</summary>
    public double[] StorageAdmittance { get; }
}
