using System.Buffers.Text;
using System.Net.Http.Headers;
using System.Security.Claims;
using System.Text;
using System.Text.Encodings.Web;
using EdgePump.Companion.Security;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Options;

namespace EdgePump.Companion.Web;

/// <summary>
/// Authenticates requests without a cookie: those of programs that send HTTP Basic credentials, and all requests to a
/// companion that needs no login.
/// </summary>
internal sealed class PasswordOrLocalHandler(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder, WebUsers users,
    Authenticator authenticator, FailedLogins failures)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    public const string SchemeName = "Basic";

    // A page makes these requests by itself, also when its login has ended and as it closes.
    private bool IsFromOpenPage => Request.Path.StartsWithSegments("/_blazor") || Request.Path == Login.RenewPath;

    protected override Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        ClaimsPrincipal? user = users.NeedsLogin ? Verify() : WebUsers.Local(SchemeName);
        AuthenticateResult result = user is null
            ? AuthenticateResult.NoResult()
            : AuthenticateResult.Success(new AuthenticationTicket(user, SchemeName));
        return Task.FromResult(result);
    }

    protected override Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        if (authenticator.IsLockedOut(Context.Caller()))
        {
            Response.Headers.RetryAfter = "60";
            return Answer(StatusCodes.Status429TooManyRequests, "Too many wrong passwords. Wait a minute.");
        }

        // A browser answers this header with its own password dialog, which blocks the tab.
        if (!IsFromOpenPage)
        {
            Response.Headers.WWWAuthenticate = "Basic realm=\"EdgePump\", charset=\"UTF-8\"";
        }

        return Answer(StatusCodes.Status401Unauthorized, "This needs an account's name and password.");
    }

    protected override Task HandleForbiddenAsync(AuthenticationProperties properties) =>
        Answer(StatusCodes.Status403Forbidden, "This account's role does not allow it.");

    private Task Answer(int status, string detail) => Results.Problem(detail, statusCode: status).ExecuteAsync(Context);

    /// <summary>The header's <c>name:password</c>, or null when it has no valid Basic credentials.</summary>
    private string? DecodeCredentials()
    {
        if (!AuthenticationHeaderValue.TryParse(Request.Headers.Authorization, out AuthenticationHeaderValue? header)
            || !header.Scheme.Equals(SchemeName, StringComparison.OrdinalIgnoreCase)
            || header.Parameter is not { } encoded
            || !Base64.IsValid(encoded))
        {
            return null;
        }

        return Encoding.UTF8.GetString(Convert.FromBase64String(encoded));
    }

    private ClaimsPrincipal? Verify()
    {
        if (DecodeCredentials()?.Split(':', 2) is not [var name, var password])
        {
            return null;
        }

        if (authenticator.Verify(name, password, Context.Caller()) is { } account)
        {
            return WebUsers.PrincipalOf(account, SchemeName);
        }

        failures.Add("API", name, Context.Caller());
        return null;
    }
}
