using EdgePump.Companion.Hosting;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Web.Api;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace EdgePump.Companion.Web;

/// <summary>
/// The web server. It reads no appsettings.json and no ASPNETCORE_ variable, so only the site decides where it listens.
/// </summary>
internal static partial class WebSetup
{
    public const int LargestRequestBytes = 64 * 1024;

    private const int MostConnections = 1000;

    public static WebApplicationBuilder CreateBuilder(NetworkEndpoints endpoints, DataFolder data, ILoggerProvider log)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(WebSetup).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
            EnvironmentName = Environments.Production,
        });
        builder.Logging.AddProvider(log)
            .AddFilter("Microsoft", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter(typeof(PasswordOrLocalHandler).FullName, LogLevel.Error);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, endpoints));
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3));
        builder.Services.AddDataProtection()
            .SetApplicationName("EdgePump")
            .PersistKeysToFileSystem(new DirectoryInfo(data.CookieKeysFolder));
        PrivateFile.CreateFolder(data.CookieKeysFolder);
        builder.Services.AddRouting().AddRequestLimits().AddLogin().AddApi();
        builder.Services.AddDashboard();
        return builder;
    }

    public static void UseCompanion(this WebApplication app, Site site)
    {
        app.UseMiddleware<CrossSiteGuard>();
        app.UseStatusCodePages(StatusCodePages.ExplainAsync);

        // Open pages lose their link before the server stops listening, and must not take it for one that is back.
        app.Use(
            (context, next) =>
                app.Lifetime.ApplicationStopping.IsCancellationRequested
                    ? Results
                        .Problem("The companion is stopping.", statusCode: StatusCodes.Status503ServiceUnavailable)
                        .ExecuteAsync(context)
                    : next(context));
        app.UseRouting();
        app.UseRateLimiter();
        app.UseAuthentication();
        app.UseAuthorization();
        app.UseAntiforgery();
        app.MapWebAssets();
        app.MapLogin();
        app.MapMonitoring();
        app.MapApi(site);
        app.MapDashboard();
    }

    static partial void AddDashboard(this IServiceCollection services);

    static partial void MapDashboard(this WebApplication app);

    private static void Listen(KestrelServerOptions kestrel, NetworkEndpoints endpoints)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = LargestRequestBytes;
        kestrel.Limits.MaxConcurrentConnections = kestrel.Limits.MaxConcurrentUpgradedConnections = MostConnections;
        foreach (WebAddress address in endpoints.Web)
        {
            kestrel.Listen(address.EndPoint, listener =>
                _ = address.UsesTls ? listener.UseHttps(endpoints.Certificate!) : listener);
        }
    }

    // The default lifetime would take over Ctrl+C, which belongs to the command that runs the companion.
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
