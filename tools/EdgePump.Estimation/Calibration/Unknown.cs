using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

public enum Fitted
{
    Roughness,
    Diameter,
    SourceHead,
}

/// <summary>
/// One value to fit, in the model's SI units: a roughness that its pipes share, their diameter, or a reservoir's head.
/// </summary>
/// <param name="Members">Indexes of links or, for a head, of the reservoir.</param>
public sealed record Unknown(
    string Name,
    Fitted Kind,
    IReadOnlyList<int> Members,
    double Start,
    double Least,
    double Most)
{
    /// <summary>
    /// How far the model may be off before any reading: in m for a head, and otherwise as a logarithm.
    /// </summary>
    internal double PriorSd { get; init; } = 1;

    /// <summary>The fit works in prior standard deviations from the start, so that all unknowns weigh alike.</summary>
    internal double ToValue(double scaled) =>
        Math.Clamp(
            Kind == Fitted.SourceHead ? Start + (PriorSd * scaled) : Start * Math.Exp(PriorSd * scaled), Least, Most);

    internal double ToScaled(double value) =>
        (Kind == Fitted.SourceHead ? value - Start : Math.Log(value / Start)) / PriorSd;

    internal double SlopeAt(double value) => Kind == Fitted.SourceHead ? PriorSd : PriorSd * value;

    /// <summary>Writes a value into a model.</summary>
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
