using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The head loss h (m) of pipes against their flow q (m3/s), and its gradient dh/dq. For length L, diameter D, area A
/// and a roughness of C, n or f, with r as the resistance:
/// <code>
/// Hazen-Williams   h = r |q|^0.852 q   r = 10.67 L / (C^1.852 D^4.871)
/// Darcy-Weisbach   h = f r |q| q       r = L / (2 g D A^2), and f from DarcyFactor
/// Chezy-Manning    h = r |q| q         r = n^2 L / (A^2 (D / 4)^1.333)
/// fixed factor     h = r |q| q         r = f L / (2 g D A^2)
/// </code>
/// The minor loss K |q| q / (2 g A^2) is added to each. Near zero flow a power law is made linear, so that the gradient
/// stays above zero. The constants are EPANET's US ones, converted exactly, so that results agree with it.
/// </summary>
internal sealed class PipeFriction
{
    private const double HazenWilliamsExponent = 1.852;
    private const double HazenWilliamsDiameterExponent = 4.871;
    private const double GravityFtS2 = 32.2;

    /// <summary>The factor of Manning's formula in feet.</summary>
    private const double ManningUsFactor = 1.49;

    /// <summary>The least flow or diameter that is divided by.</summary>
    private const double Tiny = 1e-20;

    private static readonly double HazenWilliamsFactor =
        4.727 * Math.Pow(Physics.FootM, HazenWilliamsDiameterExponent - (3 * HazenWilliamsExponent));

    private readonly Link[] _links;
    private readonly HeadLossFormula _formula;
    private readonly double _viscosityM2s;
    private readonly double _minGradient;
    private readonly double[] _resistance;
    private readonly double[] _minorResistance;

    [MethodImpl(Jit.Hot)]
    public PipeFriction(HydraulicState state)
    {
        _links = state.Links;
        _formula = state.Options.HeadLoss;
        _viscosityM2s = state.Options.ViscosityM2s;
        _minGradient = state.Options.MinGradient;
        _resistance = NewLinkArray();
        _minorResistance = NewLinkArray();
        DiameterM = NewLinkArray();
        Roughness = NewLinkArray();
        foreach (Link link in _links)
        {
            if (link is Pipe pipe)
            {
                SetPipe(pipe, pipe.DiameterM, pipe.Roughness);
            }
        }
    }

    public double[] DiameterM { get; }

    public double[] Roughness { get; }

    /// <summary>An array by link, padded to a whole number of vectors.</summary>
    public double[] NewLinkArray() =>
        new double[(_links.Length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];

    /// <summary>Gives a pipe a diameter and roughness in this solver, without changing the model.</summary>
    [MethodImpl(Jit.Hot)]
    public void SetPipe(Pipe pipe, double diameterM, double roughness)
    {
        DiameterM[pipe.Index] = diameterM;
        Roughness[pipe.Index] = roughness;
        _minorResistance[pipe.Index] = Physics.MinorResistance(pipe.MinorLoss, diameterM);
        _resistance[pipe.Index] = pipe.LengthM * ResistancePerMetre(_formula, diameterM, roughness);
    }

    [MethodImpl(Jit.Hot)]
    public static double ResistancePerMetre(HeadLossFormula formula, double diameterM, double roughness)
    {
        double areaSquared = Physics.AreaM2(diameterM) * Physics.AreaM2(diameterM);
        return formula switch
        {
            HeadLossFormula.HazenWilliams => HazenWilliamsFactor
                / (Math.Pow(roughness, HazenWilliamsExponent) * Math.Pow(diameterM, HazenWilliamsDiameterExponent)),
            HeadLossFormula.DarcyWeisbach => 1 / (2 * GravityFtS2 * Physics.FootM * diameterM * areaSquared),
            HeadLossFormula.ChezyManning => roughness * roughness
                / (ManningUsFactor * ManningUsFactor * Physics.FootM * Physics.FootM * areaSquared)
                * Math.Pow(diameterM / Physics.FootM / 4, -1.333),
            _ => roughness / (2 * Physics.GravityMs2 * diameterM * areaSquared),
        };
    }

    /// <summary>The loss of one pipe, friction and minor loss together, and its gradient.</summary>
    public (double LossM, double Gradient) At(int pipe, double flowM3s)
    {
        double absFlow = Math.Abs(flowM3s);
        (double perFlow, double gradient) = _formula == HeadLossFormula.DarcyWeisbach
            ? DarcyWeisbach(pipe, absFlow)
            : PowerLaw(pipe, absFlow);
        double minor = _minorResistance[pipe] * absFlow;
        return ((perFlow + minor) * flowM3s, gradient + (2 * minor));
    }

    /// <summary>
    /// The partial derivatives of a pipe's loss by its roughness and its diameter, given a flow and the loss there.
    /// </summary>
    public (double PerRoughness, double PerDiameter) LossDerivatives(int pipe, double flowM3s, double lossM)
    {
        double minorM = _minorResistance[pipe] * flowM3s * Math.Abs(flowM3s);
        double frictionM = lossM - minorM;

        // Friction falls as D^-diameterPower, and the minor loss as D^-4.
        (double perRoughness, double diameterPower) = _formula switch
        {
            HeadLossFormula.HazenWilliams => (
                -HazenWilliamsExponent * frictionM / Roughness[pipe],
                HazenWilliamsDiameterExponent),
            HeadLossFormula.ChezyManning => (Roughness[pipe] > 0 ? 2 * frictionM / Roughness[pipe] : 0, 5.333),
            HeadLossFormula.FixedDarcyFactor => (Roughness[pipe] > 0 ? frictionM / Roughness[pipe] : 0, 5),
            _ => DarcyWeisbachDerivatives(pipe, Math.Abs(flowM3s), frictionM),
        };
        return (perRoughness, -((diameterPower * frictionM) + (4 * minorM)) / DiameterM[pipe]);
    }

    /// <summary>
    /// <see cref="At"/> for every link at once, into arrays from <see cref="NewLinkArray"/>. Only pipes' results mean
    /// anything.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void AtAllLinks(double[] flowM3s, double[] lossM, double[] gradient)
    {
        Array.Copy(flowM3s, lossM, _links.Length);
        if (_formula == HeadLossFormula.DarcyWeisbach)
        {
            DarcyWeisbachAtAll(Vectors(lossM), Vectors(gradient));
        }
        else
        {
            Array.Copy(flowM3s, gradient, _links.Length);
            PowerLawAtAll(Vectors(lossM), Vectors(gradient));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Span<Vector<double>> Vectors(double[] values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    // Both spans hold the flows on entry.
    [MethodImpl(Jit.Hot)]
    private void PowerLawAtAll(Span<Vector<double>> losses, Span<Vector<double>> gradients)
    {
        ReadOnlySpan<Vector<double>> resistances = Vectors(_resistance);
        ReadOnlySpan<Vector<double>> minorResistances = Vectors(_minorResistance);
        double exponent = 2;
        if (_formula == HeadLossFormula.HazenWilliams)
        {
            exponent = HazenWilliamsExponent;
            VectorPower.Raise(gradients, exponent - 1);
        }

        var floor = new Vector<double>(_minGradient);
        for (int i = 0; i < losses.Length; i++)
        {
            Vector<double> flow = losses[i];
            Vector<double> perFlow = resistances[i] * Vector.Abs(gradients[i]);
            Vector<double> slope = perFlow * exponent;
            Vector<double> minor = minorResistances[i] * Vector.Abs(flow);
            losses[i] = (Vector.ConditionalSelect(Vector.LessThan(slope, floor), floor, perFlow) + minor) * flow;
            gradients[i] = Vector.MaxNative(slope, floor) + minor + minor;
        }
    }

    // The losses hold the flows on entry.
    [MethodImpl(Jit.Hot)]
    private void DarcyWeisbachAtAll(Span<Vector<double>> losses, Span<Vector<double>> gradients)
    {
        ReadOnlySpan<Vector<double>> resistances = Vectors(_resistance);
        ReadOnlySpan<Vector<double>> minorResistances = Vectors(_minorResistance);
        ReadOnlySpan<Vector<double>> diameters = Vectors(DiameterM);
        ReadOnlySpan<Vector<double>> roughnesses = Vectors(Roughness);
        var least = new Vector<double>(Tiny);
        for (int i = 0; i < losses.Length; i++)
        {
            Vector<double> absFlow = Vector.MaxNative(Vector.Abs(losses[i]), least);
            Vector<double> perDiameter = Vector<double>.One / Vector.MaxNative(diameters[i], least);
            Vector<double> reynolds = absFlow * perDiameter * (4 / (Math.PI * _viscosityM2s));
            Vector<double> factor = DarcyFactor.At(reynolds, roughnesses[i] * perDiameter, out Vector<double> power);
            Vector<double> friction = factor * resistances[i] * absFlow;
            Vector<double> perFlow = friction + (minorResistances[i] * absFlow);
            losses[i] *= perFlow;
            gradients[i] = perFlow + perFlow + (power * friction);
        }
    }

    private (double LossPerFlow, double Gradient) PowerLaw(int pipe, double absFlow)
    {
        double exponent = _formula == HeadLossFormula.HazenWilliams ? HazenWilliamsExponent : 2;
        double perFlow = _resistance[pipe] * Math.Pow(absFlow, exponent - 1);
        return perFlow * exponent < _minGradient ? (_minGradient, _minGradient) : (perFlow, perFlow * exponent);
    }

    private double Reynolds(int pipe, double absFlow) =>
        4 * Math.Max(absFlow, Tiny) / (Math.PI * _viscosityM2s * DiameterM[pipe]);

    [MethodImpl(Jit.Hot)]
    private (double LossPerFlow, double Gradient) DarcyWeisbach(int pipe, double absFlow)
    {
        absFlow = Math.Max(absFlow, Tiny);
        (double factor, double power) = DarcyFactor.At(Reynolds(pipe, absFlow), Roughness[pipe] / DiameterM[pipe]);
        double perFlow = factor * _resistance[pipe] * absFlow;
        return (perFlow, (2 + power) * perFlow);
    }

    // The diameter acts through the resistance, the Reynolds number and the relative roughness. The derivative of f by
    // the relative roughness is a central difference.
    private (double PerRoughness, double DiameterPower) DarcyWeisbachDerivatives(
        int pipe,
        double absFlow,
        double frictionM)
    {
        const double DifferenceStep = 1e-7;
        double reynolds = Reynolds(pipe, absFlow);
        double relative = Roughness[pipe] / DiameterM[pipe];
        (double factor, double power) = DarcyFactor.At(reynolds, relative);
        double rise =
            DarcyFactor.At(reynolds, relative + DifferenceStep).Factor
            - DarcyFactor.At(reynolds, relative - DifferenceStep).Factor;
        double logDerivative = rise / (2 * DifferenceStep * factor);
        return (frictionM * logDerivative / DiameterM[pipe], 5 + power + (logDerivative * relative));
    }
}
