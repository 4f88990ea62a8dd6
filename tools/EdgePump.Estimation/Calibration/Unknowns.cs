using System.Globalization;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Estimation.Calibration;

/// <summary>Names the group that a pipe is fitted with, or gives null for a pipe that stays as it is.</summary>
public delegate string? PipeGrouping(Pipe pipe);

/// <summary>Lists what to fit, each with its start and its physical bounds.</summary>
public static class Unknowns
{
    public const int Most = 1000;

    private const double HeadRangeM = 30, HeadSdM = 5;

    public static string ByDiameter(Pipe pipe) =>
        (pipe.DiameterM * 1000).ToString("0 mm", CultureInfo.InvariantCulture);

    /// <summary>Reads a table of <c>pipe,group</c>.</summary>
    public static PipeGrouping ByList(string path, PipeNetwork network, TableReadOptions? options = null)
    {
        // A table of nothing but text gives the reader no way to tell its header.
        var table = UserTable.Read(path, options);
        if (table.HeaderLine is null
            && table.Columns.Any(column => column.Texts()[0].Equals("group", StringComparison.OrdinalIgnoreCase)))
        {
            table = UserTable.Read(path, (options ?? new TableReadOptions()) with { HeaderLine = table.Line(0) });
        }

        TableColumn ids = table.WithDefaultHeaders("pipe", "group").Column("pipe", "id", "link");
        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        Dictionary<Pipe, string> groups = [];
        foreach (
            (int row, (string id, string written)) in ids.RequiredTexts()
                .Zip(table.Column("group").RequiredTexts())
                .Index())
        {
            Pipe pipe = network.FindLink(id) as Pipe ?? throw ids.Error(row, "is not a pipe of the model.");
            string name = spellings.TryAdd(written, written) ? written : spellings[written];
            if (!groups.TryAdd(pipe, name) && groups[pipe] != name)
            {
                throw ids.Error(row, $"is already in group '{groups[pipe]}'.");
            }
        }

        return groups.GetValueOrDefault;
    }

    public static IReadOnlyList<Unknown> Of(PipeNetwork network, IEnumerable<Fitted> kinds, PipeGrouping grouping)
    {
        IGrouping<string, Pipe>[] groups =
            [.. network.Pipes.Where(pipe => grouping(pipe) is not null).OrderBy(pipe => pipe.DiameterM)
                .GroupBy(pipe => grouping(pipe)!)];
        Unknown[] unknowns =
        [
            .. kinds.Distinct().SelectMany(kind => kind switch
            {
                Fitted.Roughness => groups.Select(group => Roughness(network, group)),
                Fitted.Diameter => groups.Select(Diameter),
                _ => network.Reservoirs.Select(Head),
            }),
        ];
        return unknowns.Length switch
        {
            0 => throw new InputException(
                "There is nothing to fit: no pipe is in a group, or the model has no reservoir."),
            > Most => throw new InputException(
                $"That makes {unknowns.Length} values to fit; the limit is {Most}. Group the pipes."),
            _ => unknowns,
        };
    }

    private static Unknown Roughness(PipeNetwork network, IGrouping<string, Pipe> group)
    {
        (double least, double most, double sd) = network.Options.HeadLoss switch
        {
            HeadLossFormula.HazenWilliams => (20, 160, 0.3),
            HeadLossFormula.DarcyWeisbach => (
                1e-6,
                Math.Max(2e-6, Math.Min(0.05, group.Min(pipe => pipe.DiameterM) / 4)),
                2),
            HeadLossFormula.ChezyManning => (0.007, 0.05, 0.3),
            _ => (0.005, 0.2, 0.5),
        };
        double start = Math.Clamp(Mean(group, pipe => pipe.Roughness), least, most);
        return new Unknown(group.Key, Fitted.Roughness, [.. group.Select(pipe => pipe.Index)], start, least, most)
        {
            PriorSd = sd,
        };
    }

    private static Unknown Diameter(IGrouping<string, Pipe> group)
    {
        double startM = Mean(group, pipe => pipe.DiameterM);
        return new Unknown(
            group.Key, Fitted.Diameter, [.. group.Select(pipe => pipe.Index)], startM, 0.4 * startM, 1.5 * startM)
        {
            PriorSd = 0.15,
        };
    }

    private static Unknown Head(Reservoir source) => new(
        source.Id, Fitted.SourceHead, [source.Index], source.ElevationM, source.ElevationM - HeadRangeM,
        source.ElevationM + HeadRangeM)
    {
        PriorSd = HeadSdM,
    };

    private static double Mean(IEnumerable<Pipe> pipes, Func<Pipe, double> value) =>
        pipes.Sum(pipe => pipe.LengthM * value(pipe)) / pipes.Sum(pipe => pipe.LengthM);
}
