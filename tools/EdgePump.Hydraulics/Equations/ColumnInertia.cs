using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The inertia term of the rigid water column equation, by backward Euler. It adds to each link's head loss
/// <code>
/// I (q - q_previous) / dt        with the inertance I = L / (g A), in s2/m2
/// </code>
/// so that the steady solver, run once, takes one time step dt.
/// </summary>
internal sealed class ColumnInertia(HydraulicState state, int[] links)
{
    /// <summary>The inertance of a pump or valve: that of 0.3 m of 200 mm pipe.</summary>
    private const double DeviceInertance = 1;

    private readonly double[] _inertance = Array.ConvertAll(links, link => state.Links[link] is Pipe pipe
        ? pipe.LengthM / (Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM))
        : DeviceInertance);

    private readonly double[] _previousFlowM3s = new double[links.Length];
    private double _stepS;

    /// <summary>Keeps the present flows as those of the previous step.</summary>
    [MethodImpl(Jit.Hot)]
    public void BeginStep(double stepS)
    {
        _stepS = stepS;
        for (int i = 0; i < links.Length; i++)
        {
            _previousFlowM3s[i] = state.FlowM3s[links[i]];
        }
    }

    /// <summary>Adds the inertia term and its slope to the losses of a trial.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddTo(TrialArrays trial)
    {
        for (int i = 0; i < links.Length; i++)
        {
            double gradient = _inertance[i] / _stepS;
            trial.LossM[links[i]] += gradient * (state.FlowM3s[links[i]] - _previousFlowM3s[i]);
            trial.Gradient[links[i]] += gradient;
        }
    }
}
