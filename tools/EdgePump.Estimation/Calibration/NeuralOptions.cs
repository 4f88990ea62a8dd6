using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>The settings of a <see cref="NeuralFit"/>.</summary>
public sealed record NeuralOptions
{
    /// <summary>
    /// The demands that are not known. Training varies them, so that the fit does not depend on them.
    /// </summary>
    public IReadOnlyList<VariedDemand> Demands { get; init; } = [];

    /// <summary>The number of units in each hidden layer. Inakazu's network has three layers of two.</summary>
    public IReadOnlyList<int> HiddenWidths { get; init; } = [5, 3];

    /// <summary>The standard deviations of the sensors' errors.</summary>
    public SensorNoise Noise { get; init; } = new();

    /// <summary>Fixes the initial weights, the order of training and the validation cases.</summary>
    public int Seed { get; init; } = 1;
}

/// <summary>A junction whose demand is known only to lie in a range.</summary>
public sealed record VariedDemand(Junction Junction, double LeastM3s, double MostM3s);
