using EdgePump.Companion.Audit;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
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
/// Sets up authentication and authorization, and the routes that log a person in and out. A browser is identified by a
/// cookie, and a program by HTTP Basic credentials. The dashboard's login page posts its form here.
/// </summary>
internal static class Login
{
    public const string PagePath = "/login";
    public const string LoginPath = "/account/login";
    public const string LogoutPath = "/account/logout";

    private const string Cookies = CookieAuthenticationDefaults.AuthenticationScheme;
    private const string SelectorScheme = "EdgePump";

    public static IServiceCollection AddLogin(this IServiceCollection services)
    {
        services.AddAntiforgery();
        services.AddAuthentication(SelectorScheme)
            .AddPolicyScheme(SelectorScheme, null, selector => selector.ForwardDefaultSelector = ChooseScheme)
            .AddScheme<AuthenticationSchemeOptions, PasswordOrLocalHandler>(PasswordOrLocalHandler.SchemeName, null)
            .AddCookie(ConfigureCookie);

        // A browser keeps cookies by host, not by port, and one machine may serve several sites.
        services.AddOptions<CookieAuthenticationOptions>(Cookies)
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.login.{site.Id}");
        services.AddOptions<AntiforgeryOptions>()
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.form.{site.Id}");
        services.AddAuthorization().AddOptions<AuthorizationOptions>().Configure<WebUsers>(AddPolicies);
        return services;
    }

    // Binding from the form makes ASP.NET demand the antiforgery token.
    public static void MapLogin(this IEndpointRouteBuilder routes)
    {
        routes.MapPost(LoginPath, LogInAsync).AllowAnonymous().ExcludeFromDescription();
        routes.MapPost(LogoutPath, LogOut).AllowAnonymous().ExcludeFromDescription();
    }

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
        options.ExpireTimeSpan = TimeSpan.FromHours(12);
        options.LoginPath = PagePath;
        options.ReturnUrlParameter = "return_url";
        options.ForwardForbid = PasswordOrLocalHandler.SchemeName;
        options.Events.OnRedirectToLogin = redirect => redirect.Request.WantsPage()
            ? Results.Redirect(new Uri(redirect.RedirectUri).PathAndQuery).ExecuteAsync(redirect.HttpContext)
            : redirect.HttpContext.ChallengeAsync(PasswordOrLocalHandler.SchemeName);
        options.Events.OnValidatePrincipal = check =>
        {
            if (check.HttpContext.Users().RoleOf(check.Principal!) is null)
            {
                check.RejectPrincipal();
            }

            return Task.CompletedTask;
        };
    }

    private static async Task<IResult> LogInAsync(
        [FromForm] IFormCollection form,
        HttpContext context,
        Authenticator authenticator,
        AuditTrail audit,
        RejectionLog rejections,
        TimeProvider time)
    {
        string name = form["name"].ToString().Trim();
        string asked = form["return_url"].ToString();
        string returnUrl = IsOwnPage(asked) ? asked : "/";
        Account? account = authenticator.Verify(name, form["password"].ToString(), context.Caller());
        if (account is not { IsPerson: true })
        {
            rejections.Add("login", $"The dashboard refused the login of '{name}' from {context.Caller()}.");
            string error = authenticator.IsLockedOut(context.Caller()) ? "wait" : "wrong";
            return Results.Redirect($"{PagePath}?error={error}&return_url={Uri.EscapeDataString(returnUrl)}");
        }

        audit.Add(new AuditEntry(time.NowMs(), account.Name, "login", Detail: $"from {context.Caller()}"));
        await context.SignInAsync(Cookies, WebUsers.PrincipalOf(account, Cookies));
        return Results.Redirect(returnUrl);
    }

    private static IResult LogOut([FromForm] IFormCollection form) =>
        Results.SignOut(new AuthenticationProperties { RedirectUri = "/" }, [Cookies]);

    // Only a local path of printable ASCII, so that a login link cannot redirect to another web site.
    private static bool IsOwnPage(string url) =>
        url is ['/', not ('/' or '\\'), ..] && !url.AsSpan().ContainsAnyExceptInRange('!', '~');
}
