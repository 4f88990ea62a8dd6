using EdgePump.Hydraulics.Inp;

namespace EdgePump.Hydraulics.Quality;

public enum QualityKind
{
    None,

    /// <summary>In the model's unit, usually mg/L.</summary>
    Chemical,

    /// <summary>In hours.</summary>
    Age,

    /// <summary>The percentage of the water that has passed one node.</summary>
    Trace,
}

/// <summary>In the order of the keywords of [SOURCES].</summary>
public enum SourceKind
{
    /// <summary>The concentration of what enters the network here.</summary>
    Concentration,

    /// <summary>Adds a mass each minute.</summary>
    Mass,

    /// <summary>Raises what leaves to a concentration.</summary>
    Setpoint,

    /// <summary>Adds a concentration to what leaves.</summary>
    FlowPaced,
}

/// <summary>In the order of the keywords of [MIXING].</summary>
public enum TankMixing
{
    Complete,
    TwoCompartments,
    FirstInFirstOut,
    LastInFirstOut,
}

public sealed record QualitySource(SourceKind Kind, double Strength, Pattern? Pattern = null);

/// <summary>
/// What is followed through a network and how it reacts. Change a copy with <c>with</c>; the arrays are shared.
/// </summary>
public sealed record QualityModel
{
    internal const double ChlorineDiffusivityM2s = 1.3e-8 * Physics.FootM * Physics.FootM;

    /// <summary>Clean water in which nothing reacts.</summary>
    public QualityModel(PipeNetwork network)
    {
        Network = network;
        Initial = new double[network.Nodes.Count];
        Sources = new QualitySource?[network.Nodes.Count];
        TankRatesPerS = new double[network.Nodes.Count];
        BulkRatesPerS = new double[network.Links.Count];
        WallRates = new double[network.Links.Count];
        StepS = Math.Max(1, network.Times.LongestStepS / 10);
    }

    public PipeNetwork Network { get; }

    public QualityKind Kind { get; init; }

    public Node? TraceNode { get; init; }

    public string ChemicalUnit { get; init; } = "mg/L";

    public long StepS { get; init; }

    /// <summary>Neighbouring parcels of water that differ by less are merged.</summary>
    public double Tolerance { get; init; } = 0.01;

    /// <summary>By node. A reservoir keeps its value.</summary>
    public double[] Initial { get; init; }

    /// <summary>By node.</summary>
    public QualitySource?[] Sources { get; init; }

    /// <summary>By link; negative for decay.</summary>
    public double[] BulkRatesPerS { get; init; }

    /// <summary>By node.</summary>
    public double[] TankRatesPerS { get; init; }

    /// <summary>By link: in m/s for the first order, and in mass per m2 and s for order zero.</summary>
    public double[] WallRates { get; init; }

    /// <summary>A negative order gives Michaelis and Menten's kinetics.</summary>
    public double BulkOrder { get; init; } = 1;

    public double TankOrder { get; init; } = 1;

    public bool IsWallOrderZero { get; init; }

    /// <summary>The concentration that growth or decay tends to, or 0.</summary>
    public double Limit { get; init; }

    /// <summary>At 0, nothing slows the way to the wall.</summary>
    public double DiffusivityM2s { get; init; } = ChlorineDiffusivityM2s;

    /// <summary>A tank that is not listed is completely mixed. The share is that of its inlet compartment.</summary>
    public IReadOnlyDictionary<Tank, (TankMixing Mixing, double Share)> Mixing { get; init; } =
        new Dictionary<Tank, (TankMixing, double)>();

    /// <summary>With this, trihalomethanes form wherever the chemical, which is then chlorine, is present.</summary>
    public ThmFormation? Thm { get; init; }

    public string Unit => Kind switch { QualityKind.Age => "h", QualityKind.Trace => "%", _ => ChemicalUnit };

    /// <summary>From the quality sections of the network's file.</summary>
    public static QualityModel Read(PipeNetwork network) =>
        network.Source is { } document ? new QualityReader(network, document).Read() : new QualityModel(network);

    public QualityModel AsAge() => Following(QualityKind.Age);

    public QualityModel AsTrace(Node source) => Following(QualityKind.Trace) with { TraceNode = source };

    public QualityModel AsChemical() => Following(QualityKind.Chemical);

    /// <summary>
    /// All water that enters, at reservoirs and at junctions, has this concentration. Boosters stay as they are.
    /// </summary>
    public QualityModel WithDose(double dose) => this with
    {
        Initial = [.. Network.Nodes.Select(node => node is Reservoir ? dose : Initial[node.Index])],
        Sources =
        [
            .. Network.Nodes.Select(node => node switch
            {
                Reservoir => null,
                Junction inlet when inlet.Demands.Exists(demand => demand.BaseM3s < 0) =>
                    new QualitySource(SourceKind.Concentration, dose),
                _ => Sources[node.Index],
            }),
        ],
    };

    /// <summary>Replaces all reactions by Kanoh's. Tanks decay like the widest pipe.</summary>
    public QualityModel WithDecay(ChlorineDecay decay)
    {
        double tankRatePerS = -decay.RatePerS(Network.Pipes.Select(pipe => pipe.DiameterM).DefaultIfEmpty().Max());
        return this with
        {
            BulkRatesPerS = [.. Network.Links.Select(link => link is Pipe pipe ? -decay.RatePerS(pipe.DiameterM) : 0)],
            TankRatesPerS = [.. Network.Nodes.Select(_ => tankRatePerS)],
            WallRates = new double[Network.Links.Count],
            BulkOrder = 1,
            TankOrder = 1,
            Limit = 0,
        };
    }

    // Initial values written for one kind mean nothing to another.
    private QualityModel Following(QualityKind kind) =>
        kind == Kind || (Kind, kind) is (QualityKind.None, QualityKind.Chemical)
            ? this with
            {
                Kind = kind,
            }
            : this with
            {
                Kind = kind,
                Initial = new double[Initial.Length],
                Tolerance = 0.01,
                Thm = null,
            };
}
