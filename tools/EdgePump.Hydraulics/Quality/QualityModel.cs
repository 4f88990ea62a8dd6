using EdgePump.Hydraulics.Inp;

namespace EdgePump.Hydraulics.Quality;

/// <summary>What a water quality run computes.</summary>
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

/// <summary>How a source adds a chemical. The members are in the order of the keywords of [SOURCES].</summary>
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

/// <summary>How water mixes in a tank. The members are in the order of the keywords of [MIXING].</summary>
public enum TankMixing
{
    Complete,
    TwoCompartments,
    FirstInFirstOut,
    LastInFirstOut,
}

/// <summary>A source of a chemical at a node. Its strength is a concentration, or a mass per minute.</summary>
public sealed record QualitySource(SourceKind Kind, double Strength, Pattern? Pattern = null);

/// <summary>
/// The input of a water quality run: what is computed, its initial values and sources, and its reaction rates. Change a
/// copy with <c>with</c>; the copy shares the arrays.
/// </summary>
public sealed record QualityModel
{
    internal const double ChlorineDiffusivityM2s = 1.3e-8 * Physics.FootM * Physics.FootM;

    private const double DefaultTolerance = 0.01;

    /// <summary>Clean water in which nothing reacts.</summary>
    public QualityModel(PipeNetwork network)
    {
        Network = network;
        Initial = new double[network.Nodes.Count];
        Sources = new QualitySource?[network.Nodes.Count];
        TankRatesPerS = new double[network.Nodes.Count];
        BulkRatesPerS = new double[network.Links.Count];
        WallRates = new double[network.Links.Count];
        StepS = Math.Max(1, network.Times.StepLimitS / 10);
    }

    public PipeNetwork Network { get; }

    public QualityKind Kind { get; init; }

    public Node? TraceNode { get; init; }

    public string ChemicalUnit { get; init; } = "mg/L";

    /// <summary>The time step of transport and reaction.</summary>
    public long StepS { get; init; }

    /// <summary>Neighbouring parcels of water that differ by less are merged.</summary>
    public double Tolerance { get; init; } = DefaultTolerance;

    /// <summary>The initial value at each node. A reservoir keeps its value.</summary>
    public double[] Initial { get; init; }

    /// <summary>The source at each node, or null.</summary>
    public QualitySource?[] Sources { get; init; }

    /// <summary>The bulk reaction coefficient of each link; negative for decay.</summary>
    public double[] BulkRatesPerS { get; init; }

    /// <summary>The bulk reaction coefficient in tanks, by node.</summary>
    public double[] TankRatesPerS { get; init; }

    /// <summary>
    /// The wall reaction coefficient of each link: in m/s for first order, or mass/(m2 s) for zero order.
    /// </summary>
    public double[] WallRates { get; init; }

    /// <summary>The order of the bulk reaction in pipes. A negative one selects Michaelis-Menten kinetics.</summary>
    public double BulkOrder { get; init; } = 1;

    public double TankOrder { get; init; } = 1;

    public bool IsWallOrderZero { get; init; }

    /// <summary>The concentration that growth or decay tends to, or 0.</summary>
    public double Limit { get; init; }

    /// <summary>The molecular diffusivity. At 0, mass transfer does not limit the wall reaction.</summary>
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

    public QualityModel AsAge() => WithKind(QualityKind.Age);

    public QualityModel AsTrace(Node source) => WithKind(QualityKind.Trace) with { TraceNode = source };

    public QualityModel AsChemical() => WithKind(QualityKind.Chemical);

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
    private QualityModel WithKind(QualityKind kind)
    {
        bool keepsValues = kind == Kind || (Kind == QualityKind.None && kind == QualityKind.Chemical);
        return keepsValues
            ? this with { Kind = kind }
            : this with { Kind = kind, Initial = new double[Initial.Length], Tolerance = DefaultTolerance, Thm = null };
    }
}
