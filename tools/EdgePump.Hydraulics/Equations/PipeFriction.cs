using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>The head lost in pipes, and its slope against flow, by the network's formula.</summary>
internal sealed class PipeFriction
{
    public const double HazenWilliamsExponent = 1.852;

    private const double LaminarReynolds = 2000;
    private const double TurbulentReynolds = 4000;

    private static readonly double HazenWilliamsFactor = 4.727 * Math.Pow(Physics.FootM, 4.871 - (3 * HazenWilliamsExponent));

    private readonly Link[] _links;
    private readonly HeadLossFormula _formula;
    private readonly double _viscosityM2s;
    private readonly double _minGradient;
    private readonly double[] _resistance;
    private readonly double[] _minorResistance;

    [MethodImpl(Jit.Hot)]
    public PipeFriction(HydraulicState state)
    {
        (_links, _formula) = (state.Links, state.Options.HeadLoss);
        (_viscosityM2s, _minGradient) = (state.Options.ViscosityM2s, state.Options.MinGradient);
        (_resistance, _minorResistance, DiameterM, Roughness) = (NewArray(), NewArray(), NewArray(), NewArray());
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
    public double[] NewArray() => new double[(_links.Length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count];

    [MethodImpl(Jit.Hot)]
    public void Resize(Pipe pipe, double diameterM, double roughness)
    {
        (DiameterM[pipe.Index], Roughness[pipe.Index]) = (diameterM, roughness);
        _minorResistance[pipe.Index] = Physics.MinorResistance(pipe.MinorLoss, diameterM);
        _resistance[pipe.Index] = pipe.LengthM * ResistancePerMetre(_formula, diameterM, roughness);
    }

    [MethodImpl(Jit.Hot)]
    public static double ResistancePerMetre(HeadLossFormula formula, double diameterM, double roughness)
    {
        double areaSquared = Physics.AreaM2(diameterM) * Physics.AreaM2(diameterM);
        return formula switch
        {
            HeadLossFormula.HazenWilliams =>
                HazenWilliamsFactor / (Math.Pow(roughness, HazenWilliamsExponent) * Math.Pow(diameterM, 4.871)),
            HeadLossFormula.DarcyWeisbach => 1 / (2 * 32.2 * Physics.FootM * diameterM * areaSquared),
            HeadLossFormula.ChezyManning => roughness * roughness / (1.49 * 1.49 * Physics.FootM * Physics.FootM * areaSquared)
                * Math.Pow(diameterM / Physics.FootM / 4, -1.333),
            _ => roughness / (2 * Physics.GravityMs2 * diameterM * areaSquared),
        };
    }

    public (double LossM, double Gradient) At(int pipe, double flowM3s)
    {
        double size = Math.Abs(flowM3s);
        (double perFlow, double gradient) = _formula == HeadLossFormula.DarcyWeisbach ? DarcyWeisbach(pipe, size) : PowerLaw(pipe, size);
        double minor = _minorResistance[pipe] * size;
        return ((perFlow + minor) * flowM3s, gradient + (2 * minor));
    }

    /// <summary>The same for every link at once, into arrays from <see cref="NewArray"/>. Only pipes' results mean anything.</summary>
    [MethodImpl(Jit.Hot)]
    public void AtAll(double[] flowM3s, double[] lossM, double[] gradient)
    {
        if (_formula == HeadLossFormula.DarcyWeisbach)
        {
            AtEach(flowM3s, lossM, gradient);
            return;
        }

        Array.Copy(flowM3s, lossM, _links.Length);
        Array.Copy(flowM3s, gradient, _links.Length);
        Span<Vector<double>> losses = Vectors(lossM), gradients = Vectors(gradient);
        ReadOnlySpan<Vector<double>> resistances = Vectors(_resistance), minorResistances = Vectors(_minorResistance);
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

    [MethodImpl(Jit.Inline)]
    private static Span<Vector<double>> Vectors(double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    [MethodImpl(Jit.Hot)]
    private void AtEach(double[] flowM3s, double[] lossM, double[] gradient)
    {
        for (int link = 0; link < _links.Length; link++)
        {
            if (DiameterM[link] > 0)
            {
                (lossM[link], gradient[link]) = At(link, flowM3s[link]);
            }
        }
    }

    private (double LossPerFlow, double Gradient) PowerLaw(int pipe, double size)
    {
        double exponent = _formula == HeadLossFormula.HazenWilliams ? HazenWilliamsExponent : 2;
        double perFlow = _resistance[pipe] * Math.Pow(size, exponent - 1);
        return perFlow * exponent < _minGradient ? (_minGradient, _minGradient) : (perFlow, perFlow * exponent);
    }

    [MethodImpl(Jit.Hot)]
    private (double LossPerFlow, double Gradient) DarcyWeisbach(int pipe, double size)
    {
        double reynoldsPerFlow = 4 / (Math.PI * _viscosityM2s * DiameterM[pipe]);
        double reynolds = size * reynoldsPerFlow;
        if (reynolds <= LaminarReynolds)
        {
            double laminar = 64 / reynoldsPerFlow * _resistance[pipe];
            return (laminar, laminar);
        }

        double relativeRoughness = Roughness[pipe] / DiameterM[pipe];
        (double factor, double slope) = reynolds >= TurbulentReynolds
            ? SwameeJain(reynolds, relativeRoughness)
            : Transitional(reynolds, relativeRoughness);
        return (factor * _resistance[pipe] * size, ((2 * factor) + (slope * reynolds)) * _resistance[pipe] * size);
    }

    // Both give the friction factor and its slope against the Reynolds number.
    private static (double Factor, double Slope) SwameeJain(double reynolds, double relativeRoughness)
    {
        double viscous = 5.74 / Math.Pow(reynolds, 0.9);
        double sum = (relativeRoughness / 3.7) + viscous;
        double log = Math.Log(sum);
        double factor = 0.25 * Math.Log(10) * Math.Log(10) / (log * log);
        return (factor, 1.8 * factor * viscous / (sum * log * reynolds));
    }

    // Dunlop's cubic: it meets the laminar and the turbulent law in value and in slope.
    private static (double Factor, double Slope) Transitional(double reynolds, double relativeRoughness)
    {
        const double Width = TurbulentReynolds - LaminarReynolds;
        const double Start = 64 / LaminarReynolds;
        const double StartSlope = -Start / LaminarReynolds * Width;
        (double end, double endSlope) = SwameeJain(TurbulentReynolds, relativeRoughness);
        double square = (3 * (end - Start)) - (2 * StartSlope) - (endSlope * Width);
        double cube = end - Start - StartSlope - square;
        double t = (reynolds - LaminarReynolds) / Width;
        return (Start + (t * (StartSlope + (t * (square + (t * cube))))), (StartSlope + (t * ((2 * square) + (3 * t * cube)))) / Width);
    }
}
