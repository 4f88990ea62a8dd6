using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace EdgePump.Companion.Security;

/// <summary>Checks passwords for the web and the broker, and shuts out an address that keeps guessing.</summary>
internal sealed class Authenticator(AccountStore accounts, TimeProvider time)
{
    public const int MostFailures = 10;

    private const long WindowMs = 60_000;

    private static readonly Lazy<string> NobodysHash = new(() =>
        Passwords.Hash(Passwords.Generate(), Passwords.SlowRounds));

    private readonly byte[] _cacheKey = RandomNumberGenerator.GetBytes(32);
    private readonly ConcurrentDictionary<Account, byte[]> _lastGood = new();
    private readonly Lock _lock = new();
    private readonly Dictionary<IPAddress, int> _attempts = [];
    private long _windowStartMs;

    public bool IsLockedOut(IPAddress from) => Count(from, 0) >= MostFailures;

    /// <summary>Null for a wrong name or password, and for any person while their address is shut out.</summary>
    public Account? Verify(string name, string password, IPAddress from)
    {
        Account? account = accounts.Find(name);
        if (account is { IsPerson: false })
        {
            // Generated secrets cannot be guessed, and one wrong station must not lock out the others behind its
            // router.
            return Passwords.Verify(password, account.PasswordHash) ? account : null;
        }

        if (IsLockedOut(from))
        {
            return null;
        }

        // A program sends its password with every request, and the slow hash takes a tenth of a second.
        byte[] quickHash = HMACSHA256.HashData(_cacheKey, Encoding.UTF8.GetBytes(password));
        if (account is not null && _lastGood.TryGetValue(account, out byte[]? good)
            && CryptographicOperations.FixedTimeEquals(good, quickHash))
        {
            return account;
        }

        // Counted before it is tried, or guesses sent side by side would all get through. An unknown name takes as long
        // as a known one.
        if (Count(from, 1) > MostFailures || !Passwords.Verify(
            password, account?.PasswordHash ?? NobodysHash.Value) || account is null)
        {
            return null;
        }

        Count(from, -1);
        _lastGood[account] = quickHash;
        return account;
    }

    private int Count(IPAddress from, int change)
    {
        lock (_lock)
        {
            if (Math.Abs(time.NowMs() - _windowStartMs) >= WindowMs)
            {
                _attempts.Clear();
                _windowStartMs = time.NowMs();
            }

            return _attempts[from] = _attempts.GetValueOrDefault(from) + change;
        }
    }
}
