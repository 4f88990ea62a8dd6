using EdgePump.Companion.Central;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace EdgePump.Companion.Web;

/// <summary>The answer of <c>/healthz</c>.</summary>
internal sealed record Health(bool Ok, bool Broker, bool Store);

/// <summary>The routes for a monitoring system: the health check and the Prometheus metrics.</summary>
internal static class Monitoring
{
    public static void MapMonitoring(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/healthz", Check)
            .AllowAnonymous()
            .WithSummary(
                "200 while the broker is connected and the store can be written, otherwise 503. It needs no login.")
            .Produces<Health>()
            .Produces<Health>(StatusCodes.Status503ServiceUnavailable);
        routes.MapGet("/metrics", Scrape).ExcludeFromDescription();
    }

    private static IResult Scrape(SiteMetrics metrics, CancellationToken cancellation) =>
        Results.Stream(body => metrics.WriteAsync(body, cancellation), SiteMetrics.ContentType);

    private static IResult Check(IMessageBus bus, Store store)
    {
        bool broker = bus.IsConnected;
        bool writable = store.Problem is null;
        var health = new Health(broker && writable, broker, writable);
        return Results.Json(
            health,
            statusCode: health.Ok ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable);
    }
}
