using System.IO.Compression;
using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace EdgePump.Companion.Web;

/// <summary>
/// Serves the scripts and styles that WebAssets.targets embeds in this assembly. They need no login: they hold nothing
/// of the site, and the login page uses them.
/// </summary>
internal static class WebAssets
{
    private const string Prefix = "web/";

    private static readonly Assembly ThisAssembly = typeof(WebAssets).Assembly;

    // It changes with each build, so a browser's cached copy is good until the next update.
    private static readonly EntityTagHeaderValue BuildTag =
        new($"\"{ThisAssembly.ManifestModule.ModuleVersionId:N}\"", isWeak: true);

    public static void MapWebAssets(this IEndpointRouteBuilder routes)
    {
        var types = new FileExtensionContentTypeProvider();
        IEnumerable<string> names = ThisAssembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal));
        foreach (string name in names)
        {
            string type = types.TryGetContentType(name, out string? known) ? known : "application/octet-stream";
            var compressed = new Lazy<byte[]>(() => Compress(name));
            RequestDelegate serve = context => ServeAsync(context, name, type, compressed);
            routes.MapGet(name[Prefix.Length..].Replace('\\', '/'), serve).AllowAnonymous();
        }
    }

    private static Task ServeAsync(HttpContext context, string name, string type, Lazy<byte[]> compressed)
    {
        bool takesGzip = context.Request.Headers.AcceptEncoding.ToString().Contains("gzip", StringComparison.Ordinal);
        context.Response.Headers.CacheControl = "no-cache";
        context.Response.Headers.Vary = HeaderNames.AcceptEncoding;
        context.Response.Headers.ContentEncoding = takesGzip ? "gzip" : null;
        Stream content = takesGzip ? new MemoryStream(compressed.Value) : ThisAssembly.GetManifestResourceStream(name)!;
        return Results.Stream(content, type, entityTag: BuildTag).ExecuteAsync(context);
    }

    private static byte[] Compress(string name)
    {
        using var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Optimal))
        {
            ThisAssembly.GetManifestResourceStream(name)!.CopyTo(gzip);
        }

        return compressed.ToArray();
    }
}
