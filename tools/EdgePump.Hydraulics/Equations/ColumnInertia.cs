using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The inertia of the water in rigid links, as a loss that resists any change of flow within one step.
/// </summary>
internal sealed class ColumnInertia(HydraulicState state, int[] links)
{
    /// <summary>For the water in a pump or valve: that of 0.3 m of 200 mm pipe, in s2/m2.</summary>
    private const double DeviceInertance = 1;

    private readonly double[] _inertance = Array.ConvertAll(links, link => state.Links[link] is Pipe pipe
        ? pipe.LengthM / (Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM))
        : DeviceInertance);

    private readonly double[] _previousFlowM3s = new double[links.Length];
    private double _stepS;

    [MethodImpl(Jit.Hot)]
    public void BeginStep(double stepS)
    {
        _stepS = stepS;
        for (int i = 0; i < links.Length; i++)
        {
            _previousFlowM3s[i] = state.FlowM3s[links[i]];
        }
    }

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
