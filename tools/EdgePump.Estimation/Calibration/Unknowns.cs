using System.Globalization;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Estimation.Calibration;

/// <summary>Names the group that a pipe is calibrated with, or gives null for a pipe that stays as it is.</summary>
public delegate string? PipeGrouping(Pipe pipe);

/// <summary>
/// Sets up the unknowns of a calibration: groups the pipes, and gives each unknown its starting value, its physical
/// bounds and its prior standard deviation.
/// </summary>
public static class Unknowns
{
    /// <summary>The upper limit on the number of unknowns.</summary>
    public const int Most = 1000;

    // A reservoir's head may move this far either way.
    private const double HeadRangeM = 30;
    private const double HeadPriorSdM = 5;

    // Deposits can narrow a pipe by more than its records are likely to understate it.
    private const double MinDiameterRatio = 0.4;
    private const double MaxDiameterRatio = 1.5;
    private const double LogDiameterPriorSd = 0.15;

    // These bound the wall roughness of the Darcy-Weisbach formula.
    private const double MinWallRoughnessM = 1e-6;
    private const double MaxWallRoughnessM = 0.05;

    /// <summary>A grouping by diameter, with names such as "150 mm".</summary>
    public static string ByDiameter(Pipe pipe) =>
        (pipe.DiameterM * 1000).ToString("0 mm", CultureInfo.InvariantCulture);

    /// <summary>Reads a grouping from a table of <c>pipe,group</c>. The case of a group's name is ignored.</summary>
    /// <exception cref="InputException">A pipe is not in the model, or is listed in two groups.</exception>
    public static PipeGrouping ByList(string path, PipeNetwork network, TableReadOptions? options = null)
    {
        // The reader cannot recognise the header of a table that is all text, so it is told where that is.
        var table = UserTable.Read(path, options);
        if (table.HeaderLine is null && table.Columns.Any(StartsWithGroupHeader))
        {
            table = UserTable.Read(path, (options ?? new TableReadOptions()) with { HeaderLine = table.Line(0) });
        }

        TableColumn idColumn = table.WithDefaultHeaders("pipe", "group").Column("pipe", "id", "link");
        string[] ids = idColumn.RequiredTexts();
        string[] names = table.Column("group").RequiredTexts();
        Dictionary<string, string> firstSpellings = new(StringComparer.OrdinalIgnoreCase);
        Dictionary<Pipe, string> groups = [];
        for (int row = 0; row < ids.Length; row++)
        {
            Pipe pipe = network.FindLink(ids[row]) as Pipe ?? throw idColumn.Error(row, "is not a pipe of the model.");
            firstSpellings.TryAdd(names[row], names[row]);
            string name = firstSpellings[names[row]];
            if (groups.TryGetValue(pipe, out string? earlier) && earlier != name)
            {
                throw idColumn.Error(row, $"is already in group '{earlier}'.");
            }

            groups[pipe] = name;
        }

        return groups.GetValueOrDefault;
    }

    /// <summary>For each kind, one unknown for each group of pipes or for each reservoir.</summary>
    /// <exception cref="InputException">That makes no unknown, or more than <see cref="Most"/>.</exception>
    public static IReadOnlyList<Unknown> Of(PipeNetwork network, IEnumerable<Fitted> kinds, PipeGrouping grouping)
    {
        IEnumerable<Pipe> groupedPipes = network.Pipes.Where(pipe => grouping(pipe) is not null);
        IGrouping<string, Pipe>[] groups =
            [.. groupedPipes.OrderBy(pipe => pipe.DiameterM).GroupBy(pipe => grouping(pipe)!)];
        IEnumerable<Unknown> OfKind(Fitted kind) => kind switch
        {
            Fitted.Roughness => groups.Select(group => Roughness(network, group)),
            Fitted.Diameter => groups.Select(Diameter),
            _ => network.Reservoirs.Select(Head),
        };

        Unknown[] unknowns = [.. kinds.Distinct().SelectMany(OfKind)];
        if (unknowns.Length == 0)
        {
            throw new InputException("There is nothing to fit: no pipe is in a group, or the model has no reservoir.");
        }

        if (unknowns.Length > Most)
        {
            throw new InputException(
                $"That makes {unknowns.Length} values to fit; the limit is {Most}. Group the pipes.");
        }

        return unknowns;
    }

    private static bool StartsWithGroupHeader(TableColumn column) =>
        column.Texts()[0].Equals("group", StringComparison.OrdinalIgnoreCase);

    private static Unknown Roughness(PipeNetwork network, IGrouping<string, Pipe> group)
    {
        double quarterDiameterM = group.Min(pipe => pipe.DiameterM) / 4;
        double maxWallRoughnessM = Math.Clamp(quarterDiameterM, 2 * MinWallRoughnessM, MaxWallRoughnessM);
        RoughnessRange range = network.Options.HeadLoss switch
        {
            HeadLossFormula.HazenWilliams => new(Min: 20, Max: 160, LogSd: 0.3),
            HeadLossFormula.DarcyWeisbach => new(MinWallRoughnessM, maxWallRoughnessM, LogSd: 2),
            HeadLossFormula.ChezyManning => new(Min: 0.007, Max: 0.05, LogSd: 0.3),

            // The remaining formula has a constant Darcy friction factor.
            _ => new(Min: 0.005, Max: 0.2, LogSd: 0.5),
        };
        double start = Math.Clamp(MeanByLength(group, pipe => pipe.Roughness), range.Min, range.Max);
        return new Unknown(group.Key, Fitted.Roughness, IndexesOf(group), start, range.Min, range.Max)
        {
            PriorSd = range.LogSd,
        };
    }

    private static Unknown Diameter(IGrouping<string, Pipe> group)
    {
        double startM = MeanByLength(group, pipe => pipe.DiameterM);
        return new Unknown(
            group.Key, Fitted.Diameter, IndexesOf(group), startM, MinDiameterRatio * startM, MaxDiameterRatio * startM)
        {
            PriorSd = LogDiameterPriorSd,
        };
    }

    private static Unknown Head(Reservoir reservoir)
    {
        double startM = reservoir.ElevationM;
        return new Unknown(
            reservoir.Id, Fitted.SourceHead, [reservoir.Index], startM, startM - HeadRangeM, startM + HeadRangeM)
        {
            PriorSd = HeadPriorSdM,
        };
    }

    private static int[] IndexesOf(IEnumerable<Pipe> pipes) => [.. pipes.Select(pipe => pipe.Index)];

    private static double MeanByLength(IEnumerable<Pipe> pipes, Func<Pipe, double> value) =>
        pipes.Sum(pipe => pipe.LengthM * value(pipe)) / pipes.Sum(pipe => pipe.LengthM);

    /// <param name="LogSd">The prior standard deviation of the roughness's logarithm.</param>
    private readonly record struct RoughnessRange(double Min, double Max, double LogSd);
}
