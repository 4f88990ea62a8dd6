using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>The kinds of model parameter that a calibration can fit.</summary>
public enum Fitted
{
    /// <summary>The roughness of pipes, in the unit of the model's head-loss formula.</summary>
    Roughness,

    /// <summary>The inside diameter of pipes, in m.</summary>
    Diameter,

    /// <summary>The head of a reservoir, in m.</summary>
    SourceHead,
}

/// <summary>
/// One parameter to calibrate, in SI units: a roughness or a diameter that some pipes share, or a reservoir's head.
/// </summary>
/// <remarks>
/// The optimiser works on a scaled value u, which counts prior standard deviations from the start. That makes all
/// unknowns comparable, and keeps roughness and diameters positive:
/// <code>
///   value = Start + PriorSd u           for a head
///   value = Start exp(PriorSd u)        otherwise
/// </code>
/// </remarks>
/// <param name="Name">The name of the pipes' group, or the reservoir's id.</param>
/// <param name="Members">The link indexes of the pipes, or the node index of the reservoir.</param>
/// <param name="Start">The value before calibration, which is also the prior's centre.</param>
/// <param name="Least">The lower bound.</param>
/// <param name="Most">The upper bound.</param>
public sealed record Unknown(
    string Name,
    Fitted Kind,
    IReadOnlyList<int> Members,
    double Start,
    double Least,
    double Most)
{
    /// <summary>The prior standard deviation: of a head in m, and otherwise of the value's logarithm.</summary>
    internal double PriorSd { get; init; } = 1;

    internal double ToBoundedValue(double scaled)
    {
        double value = Kind == Fitted.SourceHead ? Start + (PriorSd * scaled) : Start * Math.Exp(PriorSd * scaled);
        return Math.Clamp(value, Least, Most);
    }

    internal double ToScaled(double value) =>
        (Kind == Fitted.SourceHead ? value - Start : Math.Log(value / Start)) / PriorSd;

    /// <summary>The derivative of the value with respect to the scaled value.</summary>
    internal double DerivativeAt(double value) => Kind == Fitted.SourceHead ? PriorSd : PriorSd * value;

    /// <summary>Sets this parameter in a network model.</summary>
    public void Apply(PipeNetwork network, double value)
    {
        foreach (int member in Members)
        {
            switch (Kind)
            {
                case Fitted.Roughness:
                    ((Pipe)network.Links[member]).Roughness = value;
                    break;
                case Fitted.Diameter:
                    ((Pipe)network.Links[member]).DiameterM = value;
                    break;
                default:
                    network.Nodes[member].ElevationM = value;
                    break;
            }
        }
    }
}
