using System.Net;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using Microsoft.AspNetCore.Http;

namespace EdgePump.Companion.Web;

/// <summary>
/// Middleware that keeps other web sites, open in the operator's browser, from using the companion. It sets the
/// security headers, and refuses cross-origin requests and DNS rebinding.
/// </summary>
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
        if (ReasonToRefuse(context.Request) is not { } reason)
        {
            return next(context);
        }

        rejections.Add("origin", $"A request from {context.Connection.RemoteIpAddress} was refused. {reason}");
        return Results.Problem(reason, statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
    }

    private string? ReasonToRefuse(HttpRequest request)
    {
        // Without a login, a site that points its own name at 127.0.0.1 would count as this one.
        if (!users.NeedsLogin && !IsLoopback(request.Host.Host))
        {
            return "A companion without accounts answers only to localhost.";
        }

        // Browsers name the page's origin on every post and WebSocket. Other programs name none.
        if (request.Headers.Origin is not [{ } origin, ..])
        {
            return null;
        }

        bool isSameOrigin = Uri.TryCreate(origin, UriKind.Absolute, out Uri? page)
            && page.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase);
        return isSameOrigin ? null : "It came from a page of another web site.";
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
}
