using EdgePump.Common;
using EdgePump.Estimation.Numerics;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// What the filter's state means and how it ages. Each zone and reservoir has a row of terms, and each tank its level.
/// Every term drifts back towards its prior, so the covariance stays bounded and positive however long the filter runs.
/// </summary>
internal sealed class StateModel
{
    private const int MostTerms = 4000;
    private const int Mean = 0, Pattern = 1, Departure = 2, Flicker = 3, FirstWave = 4;
    private const double DayS = 86_400, MemoryS = 60 * DayS, DepartureS = 3 * 3600;
    private const double GaugedSourceSdM = 7, UsualSourceSdM = 0.3;
    private const double SharedByAll = 0.5, SharedByFamily = 0.18;
    private const double LearningRate = 0.15, LeastScale = 0.001, MostScale = 25;

    private readonly int _width;
    private readonly int _rows;
    private readonly double[] _sd;
    private readonly double[][] _correlation;

    /// <summary>
    /// By term: what has been learnt about the size of the short-lived ones, as a factor on their variance.
    /// </summary>
    private readonly double[] _scale;
    private readonly int[][] _scaledTogether;

    public StateModel(PipeNetwork network, FilterOptions options, IReadOnlySet<int> gaugedNodes)
    {
        Zones = Demands.Zones.Of(network, options);
        Tanks = [.. network.Tanks];
        Drivers =
        [
            .. Zones,
            .. network.Reservoirs.Select(node => new Source(node)),
            .. Tanks.Select(node => new Source(node)),
        ];
        _width = FirstWave + (2 * options.Harmonics);
        _rows = Drivers.Length - Tanks.Length;
        Size = (_rows * _width) + Tanks.Length;
        if (Size > MostTerms)
        {
            throw new InputException(
                $"The filter would have {Size} unknowns; the limit is {MostTerms}. Use fewer zones or harmonics.");
        }

        _sd = [.. Enumerable.Range(0, Size).Select(term => PriorSd(term, options, gaugedNodes))];
        _scale = [.. _sd.Select(_ => 1.0)];
        _correlation =
        [
            .. Drivers[.._rows].Select(one => Drivers[.._rows].Select(other => Correlation(one, other)).ToArray()),
        ];
        _scaledTogether =
        [
            .. Enumerable.Range(0, _rows * _width).Where(term => term % _width is Departure or Flicker)
                .GroupBy(term => (term % _width, ScaleKeyOf(DriverOf(term))))
                .Select(group => group.ToArray()),
        ];
        Weights = [.. _scale];
    }

    public Zone[] Zones { get; }

    public Tank[] Tanks { get; }

    /// <summary>The zones, then the reservoirs, then the tanks.</summary>
    public Driver[] Drivers { get; }

    public int Size { get; }

    /// <summary>By term: what it counts for in its driver at the present time.</summary>
    private double[] Weights { get; }

    public int TermOfTank(int tank) => (_rows * _width) + tank;

    public double PriorSdOf(int driver) => _sd[driver < _rows ? driver * _width : TermOfTank(driver - _rows)];

    public Belief Prior()
    {
        var belief = new Belief(Size);
        Age(belief, double.PositiveInfinity);
        foreach ((int index, Tank tank) in Tanks.Index())
        {
            int term = TermOfTank(index);
            belief.Mean[term] = tank.InitialLevelM;
            belief.Covariance[term][term] = _sd[term] * _sd[term];
        }

        return belief;
    }

    /// <param name="patternFactors">By zone: the model's demand now, over its mean.</param>
    public void SetTime(long timeS, double[] patternFactors)
    {
        for (int row = 0; row < _rows; row++)
        {
            Weights[(row * _width) + Pattern] = row < Zones.Length ? patternFactors[row] - 1 : 0;
            for (int slot = FirstWave; slot < _width; slot += 2)
            {
                (Weights[(row * _width) + slot], Weights[(row * _width) + slot + 1]) =
                    double.SinCosPi(2 * HarmonicOf(slot) * (timeS % DayS) / DayS);
            }
        }
    }

    public double[] ToDrivers(double[] terms)
    {
        double[] drivers = new double[Drivers.Length];
        for (int row = 0; row < _rows; row++)
        {
            drivers[row] = Vectors.Dot(Weights.AsSpan(row * _width, _width), terms.AsSpan(row * _width, _width));
        }

        terms.AsSpan(TermOfTank(0)).CopyTo(drivers.AsSpan(_rows));
        return drivers;
    }

    public double[][] ToDrivers(double[][] covariance)
    {
        double[][] drivers = Vectors.Matrix(Drivers.Length, Drivers.Length);
        for (int term = 0; term < Size; term++)
        {
            Vectors.AddScaled(drivers[DriverOf(term)], Weights[term], ToDrivers(covariance[term]));
        }

        return drivers;
    }

    public double[] ToTerms(double[] driverSlopes)
    {
        double[] slopes = new double[Size];
        for (int term = 0; term < Size; term++)
        {
            slopes[term] = driverSlopes[DriverOf(term)] * Weights[term];
        }

        return slopes;
    }

    /// <summary>Lets time pass for all but the tanks, which the network moves.</summary>
    public void Age(Belief belief, double elapsedS)
    {
        double[] kept = [.. Enumerable.Range(0, Size).Select(term => term < TermOfTank(0) ? Kept(term, elapsedS) : 1)];
        for (int term = 0; term < Size; term++)
        {
            belief.Mean[term] *= kept[term];
            double[] row = belief.Covariance[term];
            for (int other = 0; other < row.Length; other++)
            {
                row[other] *= kept[term] * kept[other];
            }

            AddPrior(belief, term, 1 - (kept[term] * kept[term]));
        }
    }

    /// <summary>For when most sensors disagree with the filter at once: then it is the filter that is wrong.</summary>
    public void Doubt(Belief belief, double headErrorM)
    {
        for (int row = 0; row < _rows; row++)
        {
            AddPrior(belief, (row * _width) + Mean, 1);
            AllowJump(belief, row, row < Zones.Length ? 0 : headErrorM);
        }
    }

    public void AllowJump(Belief belief, int driver, double size) =>
        belief.Covariance[(driver * _width) + Mean][(driver * _width) + Mean] += size * size;

    /// <summary>
    /// Where the readings moved the short-lived terms further than the covariance foresaw, those grow, and the reverse.
    /// </summary>
    public void LearnScales(Belief before, Belief after)
    {
        foreach (int[] terms in _scaledTogether)
        {
            double moved = terms.Sum(term => Math.Pow(after.Mean[term] - before.Mean[term], 2));
            double foreseen = terms.Sum(term => before.Covariance[term][term] - after.Covariance[term][term]);
            double factor = foreseen > 1e-14 ? Math.Exp(LearningRate * Math.Min((moved / foreseen) - 1, 5)) : 1;
            Array.ForEach(terms, term => _scale[term] = Math.Clamp(_scale[term] * factor, LeastScale, MostScale));
        }
    }

    private static int HarmonicOf(int slot) => ((slot - FirstWave) / 2) + 1;

    private static double Correlation(Driver one, Driver other) =>
        (one, other) switch
        {
            _ when ReferenceEquals(one, other) => 1,
            (Zone first, Zone second) => SharedByAll
                + (SharedByFamily * first.Families.Zip(second.Families).Count(pair => pair.First == pair.Second)),
            _ => 0,
        };

    // A reservoir's head that is little known does not change any faster for that, so it is remembered for longer.
    private double Kept(int term, double elapsedS) => (term % _width) switch
    {
        Flicker => 0,
        Departure => Math.Exp(-elapsedS / DepartureS),
        _ when DriverOf(term) < Zones.Length => Math.Exp(-elapsedS / MemoryS),
        _ => Math.Exp(-elapsedS / (MemoryS * Math.Max(1, Math.Pow(_sd[term] / UsualSourceSdM, 2)))),
    };

    /// <summary>
    /// The zones of one wide area learn their sizes together; inflows and reservoirs each learn alone.
    /// </summary>
    private int ScaleKeyOf(int driver) => Drivers[driver] is Zone { Families: [int area, ..] } ? area : -2 - driver;

    private int DriverOf(int term) => term < TermOfTank(0) ? term / _width : _rows + term - TermOfTank(0);

    private void AddPrior(Belief belief, int term, double share)
    {
        for (int row = 0; row < _rows && term < TermOfTank(0); row++)
        {
            int other = (row * _width) + (term % _width);
            belief.Covariance[term][other] +=
                share
                * Math.Sqrt(_scale[term] * _scale[other])
                * (_sd[term] * _sd[other])
                * _correlation[term / _width][row];
        }
    }

    private double PriorSd(int term, FilterOptions options, IReadOnlySet<int> gaugedNodes)
    {
        int slot = term % _width;
        double share = slot switch
        {
            Mean => 1,
            Pattern => 0.8,
            Departure => 0.2,
            Flicker => 0.05,
            _ => 0.5 / HarmonicOf(slot),
        };
        return Drivers[DriverOf(term)] switch
        {
            Source { Node: Tank tank } => (tank.MaxLevelM - tank.MinLevelM) / 3,
            Source source when gaugedNodes.Contains(source.Node.Index) => share * GaugedSourceSdM,
            Source => share * (slot is Departure or Flicker ? Math.Min(options.SourceHeadSdM,
                UsualSourceSdM) : options.SourceHeadSdM),
            _ => share * 0.7,
        };
    }
}
