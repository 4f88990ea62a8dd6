using System.Globalization;
using System.Security.Cryptography;

namespace EdgePump.Companion.Security;

/// <summary>
/// Generates, hashes and verifies passwords. The hash is PBKDF2-HMAC-SHA512, written in Mosquitto's format
/// (<c>$7$ROUNDS$SALT$HASH</c>), so one hash serves both the embedded broker and Mosquitto.
/// </summary>
internal static class Passwords
{
    public const int MinLength = 10;
    public const int MaxLength = 200;

    /// <summary>For what a person chose, which can be guessed.</summary>
    public const int SlowRounds = 210_000;

    /// <summary>For generated secrets of 142 bits. A thousand stations can then log in at once.</summary>
    public const int FastRounds = 101;

    private const int SaltBytes = 12;
    private const int HashBytes = 64;

    public static string Generate() =>
        RandomNumberGenerator.GetString("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", 24);

    public static string Hash(string password, int rounds)
    {
        byte[] salt = RandomNumberGenerator.GetBytes(SaltBytes);
        return $"$7${rounds}${Convert.ToBase64String(salt)}${Convert.ToBase64String(Derive(password, salt, rounds))}";
    }

    public static bool Verify(string password, string hash)
    {
        if (password.Length > MaxLength || hash.Split('$') is not ["", "7", var rounds, var salt, var expected])
        {
            return false;
        }

        byte[] actual = Derive(
            password, Convert.FromBase64String(salt), int.Parse(rounds, CultureInfo.InvariantCulture));
        return CryptographicOperations.FixedTimeEquals(actual, Convert.FromBase64String(expected));
    }

    private static byte[] Derive(string password, byte[] salt, int rounds) =>
        Rfc2898DeriveBytes.Pbkdf2(password, salt, rounds, HashAlgorithmName.SHA512, HashBytes);
}
