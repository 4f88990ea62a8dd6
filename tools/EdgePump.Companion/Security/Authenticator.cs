using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using EdgePump.Companion.Hosting;

namespace EdgePump.Companion.Security;

/// <summary>
/// Checks names and passwords for the web server and the broker. An address that gives ten wrong passwords within one
/// window of a minute is locked out for the rest of it.
/// </summary>
internal sealed class Authenticator(AccountStore accounts, TimeProvider time)
{
    public const int MaxFailures = 10;

    private const long WindowMs = 60_000;

    private static readonly Lazy<string> DummyHash = new(() =>
        Passwords.Hash(Passwords.Generate(), Passwords.SlowRounds));

    private readonly TimeProvider _wallClock = SimulatedClock.WallClockOf(time);
    private readonly byte[] _cacheKey = RandomNumberGenerator.GetBytes(32);
    private readonly ConcurrentDictionary<Account, byte[]> _verifiedPasswords = new();
    private readonly Lock _lock = new();
    private readonly Dictionary<IPAddress, int> _attempts = [];
    private long _windowStartMs;

    public bool IsLockedOut(IPAddress from) => AddAttempts(from, 0) >= MaxFailures;

    /// <summary>Null for a wrong name or password, and for any person while their address is locked out.</summary>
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

        // A program sends its password with every request, and the slow hash takes a tenth of a second. So a fast
        // keyed hash of each verified password is cached.
        byte[] quickHash = HMACSHA256.HashData(_cacheKey, Encoding.UTF8.GetBytes(password));
        if (account is not null && _verifiedPasswords.TryGetValue(account, out byte[]? verified)
            && CryptographicOperations.FixedTimeEquals(verified, quickHash))
        {
            return account;
        }

        // The attempt is counted before it is checked, or guesses sent in parallel would all get through.
        int attempts = AddAttempts(from, 1);
        if (attempts > MaxFailures)
        {
            return null;
        }

        // An unknown name is checked against a dummy hash, so that it takes as long as a known one.
        bool isMatch = Passwords.Verify(password, account?.PasswordHash ?? DummyHash.Value);
        if (!isMatch || account is null)
        {
            return null;
        }

        AddAttempts(from, -1);
        _verifiedPasswords[account] = quickHash;
        return account;
    }

    /// <summary>Changes the address's count of attempts in the present window, and returns it.</summary>
    private int AddAttempts(IPAddress from, int change)
    {
        lock (_lock)
        {
            if (Math.Abs(_wallClock.NowMs() - _windowStartMs) >= WindowMs)
            {
                _attempts.Clear();
                _windowStartMs = _wallClock.NowMs();
            }

            int attempts = _attempts.GetValueOrDefault(from) + change;
            _attempts[from] = attempts;
            return attempts;
        }
    }
}
