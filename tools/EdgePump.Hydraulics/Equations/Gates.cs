using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// Partly shut valves in line with links of any kind, which the model itself does not have. Each adds the loss
/// h = r q |q| to its link. A travelling gate acts on flow in both directions, and a tank's float valve on one.
/// </summary>
internal sealed class Gates(int linkCount)
{
    /// <summary>The links that have a gate.</summary>
    public int[] Links { get; private set; } = [];

    /// <summary>By link: the r of a gate that is opening or shutting, and otherwise 0.</summary>
    public double[] Travelling { get; } = new double[linkCount];

    /// <summary>By link: the r of its float valves for flow from its start to its end.</summary>
    public double[] Forward { get; } = new double[linkCount];

    /// <summary>By link: the r of its float valves for flow from its end to its start.</summary>
    public double[] Backward { get; } = new double[linkCount];

    public void Fit(IEnumerable<Link> links) => Links = [.. links.Select(link => link.Index).Distinct()];

    /// <summary>The r that a flow of this sign meets.</summary>
    [MethodImpl(Jit.Inline)]
    public double Resistance(int link, double flowM3s) =>
        Travelling[link] + (flowM3s >= 0 ? Forward[link] : Backward[link]);

    [MethodImpl(Jit.Inline)]
    public double LossM(int link, double flowM3s) => Resistance(link, flowM3s) * flowM3s * Math.Abs(flowM3s);

    /// <summary>Adds the gates' losses and their slopes to those of a trial.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddTo(TrialArrays trial, double[] flowM3s, bool[] isIncluded)
    {
        foreach (int link in Links)
        {
            if (isIncluded[link])
            {
                double lossPerFlow = Resistance(link, flowM3s[link]) * Math.Abs(flowM3s[link]);
                trial.LossM[link] += lossPerFlow * flowM3s[link];
                trial.Gradient[link] += 2 * lossPerFlow;
            }
        }
    }
}
