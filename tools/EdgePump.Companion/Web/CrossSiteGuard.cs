using System.Net;
using System.Threading.RateLimiting;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Web;

/// <summary>Keeps other web sites, open in the operator's browser, from using the companion.</summary>
internal sealed class CrossSiteGuard(RequestDelegate next, WebUsers users, RejectionLog rejections)
{
    // Plotly sets styles inline, and exports pictures through data and blob addresses.
    private const string ContentPolicy =
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        + "object-src 'none'; base-uri 'self'; form-action 'self'; frame-ancestors 'none'";

    public Task InvokeAsync(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
        if (Objection(context.Request) is not { } objection)
        {
            return next(context);
        }

        rejections.Add("origin", $"A request from {context.Connection.RemoteIpAddress} was refused. {objection}");
        return Results.Problem(objection, statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
    }

    private string? Objection(HttpRequest request)
    {
        // Without a login, a site that points its own name at 127.0.0.1 would count as this one.
        if (!users.NeedsLogin && !IsLoopback(request.Host.Host))
        {
            return "A companion without accounts answers only to localhost.";
        }

        // Browsers name the page's origin on every post and WebSocket. Other programs name none.
        return request.Headers.Origin is [{ } origin, ..]
            && !(Uri.TryCreate(origin, UriKind.Absolute, out Uri? page) && page.Authority.Equals(
                request.Host.Value, StringComparison.OrdinalIgnoreCase))
                ? "It came from a page of another web site."
                : null;
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
}

internal static class RequestLimits
{
    public const int RequestsPerS = 200;
    public const int BurstRequests = 1000;

    public static IPAddress Caller(this HttpContext context) => context.Connection.RemoteIpAddress ?? IPAddress.None;

    public static IServiceCollection AddRequestLimits(this IServiceCollection services) =>
        services.AddRateLimiter(limits =>
        {
            limits.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
            limits.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, IPAddress>(context =>
                RateLimitPartition.GetTokenBucketLimiter(context.Caller(), _ => new TokenBucketRateLimiterOptions
                {
                    TokenLimit = BurstRequests,
                    TokensPerPeriod = RequestsPerS,
                    ReplenishmentPeriod = TimeSpan.FromSeconds(1),
                }));
        });
}
