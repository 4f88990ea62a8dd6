using System.Security.Claims;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Web;

/// <summary>The authorization policies. An endpoint that names none needs the viewer role.</summary>
internal static class Policies
{
    public const string Viewer = nameof(Role.Viewer);
    public const string Operator = nameof(Role.Operator);
    public const string Technician = nameof(Role.Technician);
}

/// <summary>
/// Sets up authentication and authorization. A browser is identified by a cookie, and a program by HTTP Basic
/// credentials.
/// </summary>
internal static class Login
{
    public const string PagePath = "/login";
    public const string LoginPath = "/account/login";
    public const string LogoutPath = "/account/logout";
    public const string RenewPath = "/account/renew";
    public const string Cookies = CookieAuthenticationDefaults.AuthenticationScheme;

    private const string SelectorScheme = "EdgePump";

    public static IServiceCollection AddLogin(this IServiceCollection services, DataFolder data)
    {
        services.AddSingleton(provider =>
            ActivatorUtilities.CreateInstance<OpenLogins>(provider, data.CookieKeysFolder));
        services.AddSingleton<FailedLogins>().AddSingleton<LoginRoutes>();
        services.AddAntiforgery();
        services.AddAuthentication(SelectorScheme)
            .AddPolicyScheme(SelectorScheme, null, selector => selector.ForwardDefaultSelector = ChooseScheme)
            .AddScheme<AuthenticationSchemeOptions, PasswordOrLocalHandler>(PasswordOrLocalHandler.SchemeName, null)
            .AddCookie(ConfigureCookie);

        // A browser keeps cookies by host, not by port, and one machine may serve several sites.
        services.AddOptions<CookieAuthenticationOptions>(Cookies)
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.login.{site.Id}");
        services.AddOptions<CookieAuthenticationOptions>(Cookies)
            .Configure<TimeProvider>((options, time) => options.TimeProvider = SimulatedClock.WallClockOf(time));
        services.AddOptions<AntiforgeryOptions>()
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.form.{site.Id}");
        services.AddAuthorization().AddOptions<AuthorizationOptions>().Configure<WebUsers>(AddPolicies);
        return services;
    }

    /// <summary>Only a local path of printable ASCII, so that a login link cannot lead to another web site.</summary>
    public static string OwnPageOrHome(string? url) =>
        url is ['/', not ('/' or '\\'), ..] && !url.AsSpan().ContainsAnyExceptInRange('!', '~') ? url : "/";

    private static WebUsers Users(this HttpContext context) => context.RequestServices.GetRequiredService<WebUsers>();

    private static string ChooseScheme(HttpContext context)
    {
        bool hasCredentials = context.Request.Headers.Authorization.Count > 0;
        return context.Users().NeedsLogin && !hasCredentials ? Cookies : PasswordOrLocalHandler.SchemeName;
    }

    private static void AddPolicies(AuthorizationOptions options, WebUsers users)
    {
        foreach (Role role in Enum.GetValues<Role>().Where(role => role.IsPerson()))
        {
            options.AddPolicy(
                role.ToString(), policy => policy.RequireAssertion(request => users.HasRole(request.User, role)));
        }

        options.DefaultPolicy = options.GetPolicy(Policies.Viewer)!;
        options.FallbackPolicy = options.DefaultPolicy;
    }

    private static void ConfigureCookie(CookieAuthenticationOptions options)
    {
        options.Cookie.SameSite = SameSiteMode.Lax;
        options.ExpireTimeSpan = OpenLogins.IdleLimit;
        options.LoginPath = PagePath;
        options.ReturnUrlParameter = "return_url";
        options.ForwardForbid = PasswordOrLocalHandler.SchemeName;
        options.Events.OnRedirectToLogin = redirect => redirect.Request.WantsPage()
            ? Results.Redirect(new Uri(redirect.RedirectUri).PathAndQuery).ExecuteAsync(redirect.HttpContext)
            : redirect.HttpContext.ChallengeAsync(PasswordOrLocalHandler.SchemeName);
        options.Events.OnValidatePrincipal = CheckLoginAsync;
    }

    private static Task CheckLoginAsync(CookieValidatePrincipalContext check)
    {
        ClaimsPrincipal user = check.Principal!;
        if (WebUsers.LoginOf(user) is { } login && check.HttpContext.Users().RoleOf(user) is not null)
        {
            check.HttpContext.RequestServices.GetRequiredService<OpenLogins>().NoteUse(login);
        }
        else
        {
            check.RejectPrincipal();
        }

        return Task.CompletedTask;
    }
}
