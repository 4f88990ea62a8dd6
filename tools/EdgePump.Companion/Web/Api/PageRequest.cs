using System.ComponentModel;
using System.Globalization;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace EdgePump.Companion.Web.Api;

/// <summary>The query of a paged list.</summary>
internal sealed class PageRequest
{
    public required HttpContext Context { get; init; }

    [FromQuery(Name = "limit"), Description("100 unless given; more than 10,000 gives 10,000.")]
    public int? Limit { get; init; }

    [FromQuery(Name = "after"), Description("The last id of the page before.")]
    public long? After { get; init; }

    [FromQuery(Name = "order"), Description("Which come first: oldest (unless given) or newest.")]
    public string? Order { get; init; }

    [FromQuery(Name = "station")]
    public string? Station { get; init; }

    [FromQuery(Name = "from_t_ms")]
    public long? FromTMs { get; init; }

    [FromQuery(Name = "to_t_ms"), Description("Exclusive.")]
    public long? ToTMs { get; init; }

    public static int LimitOf(int? asked, int plain) => asked < 1
        ? throw new InputException("'limit' must be at least 1.")
        : Math.Min(asked ?? plain, PageQuery.LargestLimit);

    /// <summary>Cuts off the one row that was read too many, and then links to the page that starts with it.</summary>
    public static List<T> Trim<T>(HttpContext context, List<T> rows, int limit, string key, Func<T, string> valueAfter)
    {
        if (rows.Count > limit)
        {
            rows.RemoveRange(limit, rows.Count - limit);
            var query = QueryString.Create(
                context.Request.Query.Where(pair => !pair.Key.Equals(key, StringComparison.OrdinalIgnoreCase)));
            context.Response.Headers.Link =
                $"<{context.Request.Path}{query.Add(key, valueAfter(rows[^1]))}>; rel=\"next\"";
        }

        return rows;
    }

    public async Task<List<T>> AnswerAsync<T>(Func<PageQuery, Task<List<T>>> read, Func<T, long> idOf)
    {
        int limit = LimitOf(Limit, PageQuery.DefaultLimit);
        var query = new PageQuery
        {
            Limit = limit + 1,
            After = After,
            NewestFirst = Order is null or "oldest" or "newest"
                ? Order == "newest"
                : throw new InputException("'order' must be oldest or newest."),
            Station = Station,
            FromTMs = FromTMs,
            ToTMs = ToTMs,
        };
        return Trim(Context, await read(query), limit, "after", last =>
            idOf(last).ToString(CultureInfo.InvariantCulture));
    }
}
