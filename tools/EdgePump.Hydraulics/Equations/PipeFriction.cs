using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>The head lost in pipes, and its slope against flow, by the network's formula.</summary>
internal sealed class PipeFriction
{
    private const double HazenWilliamsExponent = 1.852;

    private static readonly double HazenWilliamsFactor =
        4.727 * Math.Pow(Physics.FootM, 4.871 - (3 * HazenWilliamsExponent));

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
        _resistance = NewArray();
        _minorResistance = NewArray();
        DiameterM = NewArray();
        Roughness = NewArray();
        foreach (Link link in _links)
        {
            if (link is Pipe pipe)
            {
                Resize(pipe, pipe.DiameterM, pipe.Roughness);
            }
        }
    }

    public double[] DiameterM { get; }

    public double[] Roughness { get; }

    /// <summary>An array by link, padded to a whole number of vectors.</summary>
    public double[] NewArray() =>
        new double[(_links.Length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];

    [MethodImpl(Jit.Hot)]
    public void Resize(Pipe pipe, double diameterM, double roughness)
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
                / (Math.Pow(roughness, HazenWilliamsExponent) * Math.Pow(diameterM, 4.871)),
            HeadLossFormula.DarcyWeisbach => 1 / (2 * 32.2 * Physics.FootM * diameterM * areaSquared),
            HeadLossFormula.ChezyManning => roughness
                * roughness
                / (1.49 * 1.49 * Physics.FootM * Physics.FootM * areaSquared)
                * Math.Pow(diameterM / Physics.FootM / 4, -1.333),
            _ => roughness / (2 * Physics.GravityMs2 * diameterM * areaSquared),
        };
    }

    public (double LossM, double Gradient) At(int pipe, double flowM3s)
    {
        double size = Math.Abs(flowM3s);
        (double perFlow, double gradient) = _formula == HeadLossFormula.DarcyWeisbach
            ? DarcyWeisbach(pipe, size)
            : PowerLaw(pipe, size);
        double minor = _minorResistance[pipe] * size;
        return ((perFlow + minor) * flowM3s, gradient + (2 * minor));
    }

    /// <summary>
    /// The slopes of a pipe's loss against its roughness and its diameter, at a flow and the loss there.
    /// </summary>
    public (double PerRoughness, double PerDiameter) LossSlopes(int pipe, double flowM3s, double lossM)
    {
        double minorM = _minorResistance[pipe] * flowM3s * Math.Abs(flowM3s);
        double wallM = lossM - minorM;
        (double perRoughness, double diameterPower) = _formula switch
        {
            HeadLossFormula.HazenWilliams => (-HazenWilliamsExponent * wallM / Roughness[pipe], 4.871),
            HeadLossFormula.ChezyManning => (Roughness[pipe] > 0 ? 2 * wallM / Roughness[pipe] : 0, 5.333),
            HeadLossFormula.FixedDarcyFactor => (Roughness[pipe] > 0 ? wallM / Roughness[pipe] : 0, 5),
            _ => DarcyWeisbachSlopes(pipe, Math.Abs(flowM3s), wallM),
        };
        return (perRoughness, -((diameterPower * wallM) + (4 * minorM)) / DiameterM[pipe]);
    }

    /// <summary>
    /// <see cref="At"/> for every link at once, into arrays from <see cref="NewArray"/>. Only pipes' results mean
    /// anything.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void AtAll(double[] flowM3s, double[] lossM, double[] gradient)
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
        var least = new Vector<double>(1e-20);
        for (int i = 0; i < losses.Length; i++)
        {
            Vector<double> size = Vector.MaxNative(Vector.Abs(losses[i]), least);
            Vector<double> perDiameter = Vector<double>.One / Vector.MaxNative(diameters[i], least);
            Vector<double> reynolds = size * perDiameter * (4 / (Math.PI * _viscosityM2s));
            Vector<double> factor = DarcyFactor.At(reynolds, roughnesses[i] * perDiameter, out Vector<double> power);
            Vector<double> wall = factor * resistances[i] * size;
            Vector<double> perFlow = wall + (minorResistances[i] * size);
            losses[i] *= perFlow;
            gradients[i] = perFlow + perFlow + (power * wall);
        }
    }

    private (double LossPerFlow, double Gradient) PowerLaw(int pipe, double size)
    {
        double exponent = _formula == HeadLossFormula.HazenWilliams ? HazenWilliamsExponent : 2;
        double perFlow = _resistance[pipe] * Math.Pow(size, exponent - 1);
        return perFlow * exponent < _minGradient ? (_minGradient, _minGradient) : (perFlow, perFlow * exponent);
    }

    private double Reynolds(int pipe, double size) =>
        4 * Math.Max(size, 1e-20) / (Math.PI * _viscosityM2s * DiameterM[pipe]);

    [MethodImpl(Jit.Hot)]
    private (double LossPerFlow, double Gradient) DarcyWeisbach(int pipe, double size)
    {
        size = Math.Max(size, 1e-20);
        (double factor, double power) = DarcyFactor.At(Reynolds(pipe, size), Roughness[pipe] / DiameterM[pipe]);
        double perFlow = factor * _resistance[pipe] * size;
        return (perFlow, (2 + power) * perFlow);
    }

    // The diameter acts through the resistance, the Reynolds number and the relative roughness.
    private (double PerRoughness, double DiameterPower) DarcyWeisbachSlopes(int pipe, double size, double wallM)
    {
        const double Nudge = 1e-7;
        double reynolds = Reynolds(pipe, size);
        double relative = Roughness[pipe] / DiameterM[pipe];
        (double factor, double power) = DarcyFactor.At(reynolds, relative);
        double rise =
            DarcyFactor.At(reynolds, relative + Nudge).Factor - DarcyFactor.At(reynolds, relative - Nudge).Factor;
        double growth = rise / (2 * Nudge * factor);
        return (wallM * growth / DiameterM[pipe], 5 + power + (growth * relative));
    }
}
