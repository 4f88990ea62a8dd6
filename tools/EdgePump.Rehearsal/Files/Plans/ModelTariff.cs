using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Inp;

namespace EdgePump.Rehearsal.Files.Plans;

/// <summary>The price of a kWh in each hour from midnight: the model's own, or else an example.</summary>
internal sealed record ModelTariff(IReadOnlyList<double> PricesByHour, bool IsExample)
{
    private const int Hours = 24;
    private const double DayPrice = 0.28;
    private const double NightPrice = 0.14;

    /// <summary>A plan has one tariff, so that of the first pump with a price pattern stands for all.</summary>
    public static ModelTariff Of(PipeNetwork network)
    {
        InpRow[] rows = [.. network.Source?.Rows("ENERGY") ?? []];
        InpRow[] ofPumps = Array.FindAll(rows, row => row.Count > 3 && row.Is(0, "PUMP"));
        string? pump = ofPumps.FirstOrDefault(row => row.Is(2, "PATT"))?[1];
        (InpRow Row, int Index)? Find(string keyword)
        {
            InpRow? own = ofPumps.LastOrDefault(row => row[1] == pump && row.Is(2, keyword));
            InpRow? global = rows.LastOrDefault(row => row.Count > 2 && row.Is(0, "GLOB") && row.Is(1, keyword));
            return (own, global) switch
            {
                (not null, _) => (own, 3),
                (_, not null) => (global, 2),
                _ => null,
            };
        }

        double price = Find("PRICE") is var (row, index) && row.IsNumber(index) ? row.Number(index, "price") : 0;
        Pattern? pattern = Find("PATT") is var (named, at) ? network.FindPattern(named[at]) : null;
        double[] prices =
            [.. Enumerable.Range(0, Hours).Select(hour => price * FactorAt(hour, pattern, network.Times))];
        return prices.Min() >= 0 && prices.Max() > prices.Min() && prices.Max() <= 1e6
            ? new ModelTariff(prices, IsExample: false)
            : new ModelTariff([.. Enumerable.Range(0, Hours).Select(ExamplePrice)], IsExample: true);
    }

    /// <summary>The model's time, in its first day, at which the clock shows an hour.</summary>
    public static long ModelTimeS(int hour, TimeOptions times) =>
        ((3600 * hour) - times.ClockAt(0) + Physics.SecondsPerDay) % Physics.SecondsPerDay;

    private static double ExamplePrice(int hour) => hour is >= 6 and < 22 ? DayPrice : NightPrice;

    private static double FactorAt(int hour, Pattern? pattern, TimeOptions times) =>
        pattern?.FactorIn(times.PatternPeriodAt(ModelTimeS(hour, times))) ?? 1;
}
