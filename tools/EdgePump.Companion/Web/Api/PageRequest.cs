using System.ComponentModel;
using System.Globalization;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace EdgePump.Companion.Web.Api;

/// <summary>
/// The query parameters of a paged list. An answer that is cut off names its next page in the Link header. Times
/// are UTC milliseconds since 1970.
/// </summary>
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

    public static int LimitOf(int? asked, int defaultLimit)
    {
        if (asked < 1)
        {
            throw new InputException("'limit' must be at least 1.");
        }

        return Math.Min(asked ?? defaultLimit, PageQuery.MaxLimit);
    }

    /// <summary>
    /// Callers read one row more than the limit, to learn whether there are more. This removes it, and links to the
    /// next page by setting the query parameter <paramref name="key"/> from the last row that stays.
    /// </summary>
    public static List<T> TrimAndLinkNext<T>(
        HttpContext context,
        List<T> rows,
        int limit,
        string key,
        Func<T, string> valueAfter)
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
        if (Order is not (null or "oldest" or "newest"))
        {
            throw new InputException("'order' must be oldest or newest.");
        }

        var query = new PageQuery
        {
            Limit = limit + 1,
            After = After,
            NewestFirst = Order == "newest",
            Station = Station,
            FromTMs = FromTMs,
            ToTMs = ToTMs,
        };
        List<T> rows = await read(query);
        return TrimAndLinkNext(Context, rows, limit, "after", last =>
            idOf(last).ToString(CultureInfo.InvariantCulture));
    }
}
