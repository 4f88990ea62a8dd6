using System.IO.Compression;
using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace EdgePump.Companion.Web;

/// <summary>
/// Serves the scripts and styles that WebAssets.targets embeds. They hold nothing of the site, and the login page needs
/// them.
/// </summary>
internal static class WebAssets
{
    private const string Prefix = "web/";

    private static readonly Assembly Own = typeof(WebAssets).Assembly;

    public static void MapWebAssets(this IEndpointRouteBuilder routes)
    {
        var types = new FileExtensionContentTypeProvider();
        var version = new EntityTagHeaderValue($"\"{Own.ManifestModule.ModuleVersionId:N}\"", isWeak: true);
        foreach (
            string name in Own.GetManifestResourceNames()
                .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            string type = types.TryGetContentType(name, out string? known) ? known : "application/octet-stream";
            var packed = new Lazy<byte[]>(() => Pack(name));
            RequestDelegate serve = context =>
            {
                bool takesGzip = context
                    .Request.Headers.AcceptEncoding.ToString()
                    .Contains("gzip", StringComparison.Ordinal);
                context.Response.Headers.CacheControl = "no-cache";
                context.Response.Headers.Vary = HeaderNames.AcceptEncoding;
                context.Response.Headers.ContentEncoding = takesGzip ? "gzip" : null;
                Stream content = takesGzip ? new MemoryStream(packed.Value) : Own.GetManifestResourceStream(name)!;
                return Results.Stream(content, type, entityTag: version).ExecuteAsync(context);
            };
            routes.MapGet(name[Prefix.Length..].Replace('\\', '/'), serve).AllowAnonymous();
        }
    }

    private static byte[] Pack(string name)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            Own.GetManifestResourceStream(name)!.CopyTo(gzip);
        }

        return packed.ToArray();
    }
}
