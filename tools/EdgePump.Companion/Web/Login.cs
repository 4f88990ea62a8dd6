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

/// <summary>The authorization policies. Whatever names none needs a viewer.</summary>
internal static class Policies
{
    public const string Viewer = nameof(Role.Viewer);
    public const string Operator = nameof(Role.Operator);
    public const string Technician = nameof(Role.Technician);
}

/// <summary>Logging in and out. The page at <see cref="PagePath"/> is the dashboard's; its form posts here.</summary>
internal static class Login
{
    public const string PagePath = "/login";
    public const string LoginPath = "/account/login";
    public const string LogoutPath = "/account/logout";

    private const string Cookies = CookieAuthenticationDefaults.AuthenticationScheme;
    private const string Chooser = "EdgePump";

    public static IServiceCollection AddLogin(this IServiceCollection services)
    {
        services.AddAntiforgery();
        services.AddAuthentication(Chooser)
            .AddPolicyScheme(Chooser, null, chooser => chooser.ForwardDefaultSelector = context =>
                context.Users().NeedsLogin && context.Request.Headers.Authorization.Count == 0
                    ? Cookies
                    : PasswordOrLocalHandler.SchemeName)
            .AddScheme<AuthenticationSchemeOptions, PasswordOrLocalHandler>(PasswordOrLocalHandler.SchemeName, null)
            .AddCookie(ConfigureCookie);

        // A browser keeps cookies by host, not by port, and one machine may serve several sites.
        services.AddOptions<CookieAuthenticationOptions>(Cookies)
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.login.{site.Id}");
        services
            .AddOptions<AntiforgeryOptions>()
            .Configure<Site>((options, site) => options.Cookie.Name = $"edgepump.form.{site.Id}");
        services
            .AddAuthorization()
            .AddOptions<AuthorizationOptions>()
            .Configure<WebUsers>(
                (options, users) =>
                {
                    foreach (Role role in Enum.GetValues<Role>().Where(role => role.IsPerson()))
                    {
                        options.AddPolicy(role.ToString(), policy =>
                            policy.RequireAssertion(request => users.HasRole(request.User, role)));
                    }

                    options.FallbackPolicy = options.DefaultPolicy = options.GetPolicy(Policies.Viewer)!;
                });
        return services;
    }

    // Binding from the form makes ASP.NET demand the antiforgery token.
    public static void MapLogin(this IEndpointRouteBuilder routes)
    {
        routes.MapPost(LoginPath, LogInAsync).AllowAnonymous().ExcludeFromDescription();
        routes
            .MapPost(LogoutPath, ([FromForm] IFormCollection _) =>
                Results.SignOut(new AuthenticationProperties { RedirectUri = "/" }, [Cookies]))
            .AllowAnonymous()
            .ExcludeFromDescription();
    }

    private static WebUsers Users(this HttpContext context) => context.RequestServices.GetRequiredService<WebUsers>();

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
        string back = form["return_url"].ToString() is var url && IsOwnPage(url) ? url : "/";
        if (authenticator.Verify(name, form["password"].ToString(), context.Caller()) is not { IsPerson: true } account)
        {
            rejections.Add("login", $"The dashboard refused the login of '{name}' from {context.Caller()}.");
            string error = authenticator.IsLockedOut(context.Caller()) ? "wait" : "wrong";
            return Results.Redirect($"{PagePath}?error={error}&return_url={Uri.EscapeDataString(back)}");
        }

        audit.Add(new AuditEntry(time.NowMs(), account.Name, "login", Detail: $"from {context.Caller()}"));
        await context.SignInAsync(Cookies, WebUsers.PrincipalOf(account, Cookies));
        return Results.Redirect(back);
    }

    private static bool IsOwnPage(string url) =>
        url is ['/', not ('/' or '\\'), ..] && !url.AsSpan().ContainsAnyExceptInRange('!', '~');
}
