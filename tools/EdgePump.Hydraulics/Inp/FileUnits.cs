namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// The units of an .inp file, each as its size in SI: multiply to read a value, and divide to write it. The flow unit
/// decides whether all the others are metric or US. The US factors are EPANET's rounded ones.
/// </summary>
internal sealed record FileUnits(string FlowName, double FlowM3s, bool IsMetric)
{
    private const double PsiPerFoot = 0.4333;
    private const double KpaPerPsi = 6.895;

    public static readonly FileUnits Metric = new("LPS", 1e-3, true);

    public static readonly FileUnits Default = new("GPM", Physics.CubicFootM3 / 448.831, false);

    public static readonly FileUnits[] All =
    [
        Metric,
        new("LPM", 1e-3 / 60, true),
        new("MLD", 1e3 / Physics.SecondsPerDay, true),
        new("CMS", 1, true),
        new("CMH", 1.0 / Physics.SecondsPerHour, true),
        new("CMD", 1.0 / Physics.SecondsPerDay, true),
        Default,
        new("CFS", Physics.CubicFootM3, false),
        new("MGD", Physics.CubicFootM3 / 0.64632, false),
        new("IMGD", Physics.CubicFootM3 / 0.5382, false),
        new("AFD", Physics.CubicFootM3 / 1.9837, false),
    ];

    public bool PressureInKpa { get; init; }

    public double SpecificGravity { get; init; } = 1;

    public double LengthM => IsMetric ? 1 : Physics.FootM;

    public double VolumeM3 => LengthM * LengthM * LengthM;

    public double DiameterM => IsMetric ? 0.001 : 0.0254;

    public double PowerKw => IsMetric ? 1 : Physics.HorsepowerKw;

    public double PressureM => WaterPressureM / SpecificGravity;

    private double WaterPressureM => (IsMetric, PressureInKpa) switch
    {
        (false, _) => Physics.FootM / PsiPerFoot,
        (true, true) => Physics.FootM / PsiPerFoot / KpaPerPsi,
        (true, false) => 1,
    };

    /// <summary>Darcy-Weisbach roughness is in mm or thousandths of a foot. The others have no unit.</summary>
    public double Roughness(HeadLossFormula formula) => formula == HeadLossFormula.DarcyWeisbach ? LengthM / 1000 : 1;

    public double Emitter(double exponent) => FlowM3s / Math.Pow(PressureM, exponent);

    public double Setting(Link link) => (link as Valve)?.Kind switch
    {
        ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaking => PressureM,
        ValveKind.FlowControl => FlowM3s,
        _ => 1,
    };

    /// <summary>The unit of a control's threshold: a pressure at a junction, a level elsewhere.</summary>
    public double ControlThreshold(Node node) => node is Junction ? PressureM : LengthM;
}
