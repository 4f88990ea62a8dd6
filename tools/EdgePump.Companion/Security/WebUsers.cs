using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;

namespace EdgePump.Companion.Security;

/// <summary>Who is behind a request or an open page, and what they may do at this moment.</summary>
internal sealed class WebUsers(AccountStore accounts, bool isOnLoopback)
{
    /// <summary>Who acts on a companion without accounts.</summary>
    public const string LocalName = "local";

    private const string StampClaim = "edgepump.stamp";

    public bool NeedsLogin => !isOnLoopback || accounts.HasPeople;

    public static ClaimsPrincipal Local(string scheme) =>
        new(new ClaimsIdentity([new Claim(ClaimTypes.Name, LocalName)], scheme));

    public static ClaimsPrincipal PrincipalOf(Account account, string scheme) =>
        new(
            new ClaimsIdentity(
                [new Claim(ClaimTypes.Name, account.Name), new Claim(StampClaim, StampOf(account))],
                scheme));

    /// <summary>
    /// Looked up anew each time: a page stays open for days, and its account may have changed or gone since.
    /// </summary>
    public Role? RoleOf(ClaimsPrincipal user) => user.Identity is not { IsAuthenticated: true, Name: { } name } ? null
        : user.FindFirst(StampClaim) is not { } stamp ? (NeedsLogin ? null : Role.Technician)
        : accounts.Find(name) is { } account && StampOf(account) == stamp.Value ? account.Role
        : null;

    public bool HasRole(ClaimsPrincipal user, Role needed) => RoleOf(user)?.Includes(needed) ?? false;

    private static string StampOf(Account account) =>
        Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(account.PasswordHash)), 0, 16);
}
