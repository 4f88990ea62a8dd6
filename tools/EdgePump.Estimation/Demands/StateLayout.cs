using System.Numerics.Tensors;
using EdgePump.Common;
using EdgePump.Estimation.Numerics;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// What each element of the demand filter's state vector x means, and the linear map b = W(t) x from the state to the
/// network's boundary values: the zones' demands, the reservoirs' heads and the tanks' levels, in that order.
/// </summary>
/// <remarks>
/// The state has one block of terms for each zone and then for each reservoir. A block describes a daily curve:
/// <code>
///   b(t) = mean + pattern (p(t) - 1) + deviation + noise + sum over k of (s_k sin(k w t) + c_k cos(k w t))
/// </code>
/// Here w is 2 pi per day, k counts the harmonics, and p(t) is the zone's demand in the network model over its mean
/// (1 for a reservoir). A zone's b is a share of its mean demand, and a reservoir's is in m. Both are differences from
/// the network model, so a state of zeros means the model as given.
/// After the blocks comes one element for each tank, which is its level in m and is also its boundary value.
/// </remarks>
internal sealed class StateLayout
{
    // These are the positions of the terms within a block. The harmonics follow as pairs of sine and cosine.
    public const int MeanTerm = 0;
    public const int PatternTerm = 1;
    public const int DeviationTerm = 2;
    public const int NoiseTerm = 3;
    private const int FirstHarmonicTerm = 4;

    /// <summary>The covariance is dense, so memory and time grow with the square of the state's size.</summary>
    private const int MaxSize = 4000;

    private const double SecondsPerDay = 86_400;

    /// <summary>For each state element, the one entry in its column of W(t) that can differ from zero.</summary>
    private readonly double[] _weights;

    public StateLayout(PipeNetwork network, FilterOptions options)
    {
        Zones = DemandZoning.ZonesOf(network, options);
        Tanks = [.. network.Tanks];
        Boundaries =
        [
            .. Zones,
            .. network.Reservoirs.Select(reservoir => new SourceHead(reservoir)),
            .. Tanks.Select(tank => new SourceHead(tank)),
        ];
        BlockSize = FirstHarmonicTerm + (2 * options.Harmonics);
        BlockCount = Boundaries.Length - Tanks.Length;
        FirstTankIndex = BlockCount * BlockSize;
        Size = FirstTankIndex + Tanks.Length;
        if (Size > MaxSize)
        {
            throw new InputException(
                $"The filter would have {Size} unknowns; the limit is {MaxSize}. Use fewer zones or harmonics.");
        }

        _weights = [.. Enumerable.Repeat(1.0, Size)];
    }

    public DemandZone[] Zones { get; }

    public Tank[] Tanks { get; }

    /// <summary>The zones, the reservoirs and the tanks. A zone's or reservoir's index is also its block's.</summary>
    public BoundaryCondition[] Boundaries { get; }

    /// <summary>The length of the state vector.</summary>
    public int Size { get; }

    public int BlockCount { get; }

    public int BlockSize { get; }

    /// <summary>The index in the state at which the blocks end and the tank levels begin.</summary>
    public int FirstTankIndex { get; }

    /// <summary>The k of a sine or cosine term: 1 for a period of 24 h, 2 for 12 h, and so on.</summary>
    public static int HarmonicOf(int term) => ((term - FirstHarmonicTerm) / 2) + 1;

    public int IndexOf(int block, int term) => (block * BlockSize) + term;

    public int IndexOfTank(int tank) => FirstTankIndex + tank;

    /// <summary>The position of a state element within its block.</summary>
    public int TermAt(int index) => index % BlockSize;

    /// <summary>
    /// The index in <see cref="Boundaries"/> of the boundary condition that a state element belongs to.
    /// </summary>
    public int BoundaryAt(int index) =>
        index < FirstTankIndex ? index / BlockSize : BlockCount + index - FirstTankIndex;

    /// <summary>Evaluates W(t) at a new time.</summary>
    /// <param name="patternFactors">Each zone's p(t).</param>
    public void SetTime(long timeS, double[] patternFactors)
    {
        for (int block = 0; block < BlockCount; block++)
        {
            _weights[IndexOf(block, PatternTerm)] = block < Zones.Length ? patternFactors[block] - 1 : 0;
            for (int term = FirstHarmonicTerm; term < BlockSize; term += 2)
            {
                double halfTurns = 2 * HarmonicOf(term) * (timeS % SecondsPerDay) / SecondsPerDay;
                (double sin, double cos) = double.SinCosPi(halfTurns);
                _weights[IndexOf(block, term)] = sin;
                _weights[IndexOf(block, term + 1)] = cos;
            }
        }
    }

    /// <summary>Returns b = W x.</summary>
    public double[] BoundaryValues(double[] state)
    {
        double[] values = new double[Boundaries.Length];
        for (int block = 0; block < BlockCount; block++)
        {
            int first = IndexOf(block, MeanTerm);
            values[block] =
                TensorPrimitives.Dot<double>(_weights.AsSpan(first, BlockSize), state.AsSpan(first, BlockSize));
        }

        state.AsSpan(FirstTankIndex).CopyTo(values.AsSpan(BlockCount));
        return values;
    }

    /// <summary>Returns W P W', the covariance of the boundary values, from the state's covariance P.</summary>
    public double[][] BoundaryCovariance(double[][] stateCovariance)
    {
        double[][] leftProduct = JaggedMatrix.Zeros(Boundaries.Length, Size);
        for (int index = 0; index < Size; index++)
        {
            double[] row = leftProduct[BoundaryAt(index)];
            TensorPrimitives.MultiplyAdd<double>(stateCovariance[index], _weights[index], row, row);
        }

        return Array.ConvertAll(leftProduct, BoundaryValues);
    }

    /// <summary>The chain rule: turns a result's derivatives with respect to b into those with respect to x.</summary>
    public double[] StateJacobianRow(double[] boundaryJacobianRow)
    {
        double[] row = new double[Size];
        for (int index = 0; index < Size; index++)
        {
            row[index] = boundaryJacobianRow[BoundaryAt(index)] * _weights[index];
        }

        return row;
    }
}
