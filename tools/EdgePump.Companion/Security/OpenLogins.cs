using System.Collections.Concurrent;
using System.Security.Cryptography;
using EdgePump.Companion.Hosting;

namespace EdgePump.Companion.Security;

/// <summary>
/// The browser logins that have not ended. A cookie and an open page carry their login's id, and are worth nothing
/// once it has gone from here.
/// </summary>
/// <remarks>
/// Each login is an empty file, named by its id and dated by its last use. They are not in the database, because a
/// logout must last even if the disk is full or the database is down, and a restored backup must not undo it.
/// </remarks>
internal sealed class OpenLogins
{
    public const int MaxPerAccount = 100;

    /// <summary>A login ends when it has not been used for this long.</summary>
    public static readonly TimeSpan IdleLimit = TimeSpan.FromHours(12);

    private static readonly TimeSpan UseResolution = TimeSpan.FromMinutes(1);

    private readonly string _folder;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Lock _changing = new();
    private readonly ConcurrentDictionary<string, DateTime> _lastUseById = new(StringComparer.Ordinal);

    public OpenLogins(string keysFolder, TimeProvider time, ILogger<OpenLogins> log)
    {
        _folder = Path.Combine(keysFolder, "logins-1");
        _time = SimulatedClock.WallClockOf(time);
        _log = log;
        if (!Directory.Exists(_folder))
        {
            return;
        }

        foreach (FileInfo file in new DirectoryInfo(_folder).EnumerateFiles())
        {
            _lastUseById[file.Name] = file.LastWriteTimeUtc;
        }
    }

    private DateTime Now => _time.GetUtcNow().UtcDateTime;

    public bool IsOpen(string id) => _lastUseById.TryGetValue(id, out DateTime lastUse) && Now - lastUse < IdleLimit;

    /// <summary>Returns the new login's id. Beyond the account's limit, its least recently used login ends.</summary>
    public string Begin(string account)
    {
        string prefix = $"{account}.";
        string id = prefix + RandomNumberGenerator.GetHexString(32, lowercase: true);
        lock (_changing)
        {
            IEnumerable<string> idle = _lastUseById.Keys.Where(other => !IsOpen(other));
            IEnumerable<string> surplus = _lastUseById.Keys
                .Where(other => other.StartsWith(prefix, StringComparison.Ordinal))
                .OrderByDescending(other => _lastUseById[other])
                .Skip(MaxPerAccount - 1);
            idle.Union(surplus).ToList().ForEach(End);
            Save(id);
        }

        return id;
    }

    public void NoteUse(string id)
    {
        lock (_changing)
        {
            if (IsOpen(id) && Now - _lastUseById[id] >= UseResolution)
            {
                Save(id);
            }
        }
    }

    public void End(string id)
    {
        lock (_changing)
        {
            if (_lastUseById.TryRemove(id, out _))
            {
                ChangeFile(id, File.Delete, "A login that has ended would be valid again after a restart");
            }
        }
    }

    private void Save(string id)
    {
        DateTime now = Now;
        _lastUseById[id] = now;
        ChangeFile(id, Touch, "A login will not outlast a restart");

        void Touch(string path)
        {
            PrivateFile.CreateFolder(_folder);
            PrivateFile.CreateEmptyIfMissing(path);
            File.SetLastWriteTimeUtc(path, now);
        }
    }

    // People must be able to log in and out while the disk is failing.
    private void ChangeFile(string id, Action<string> change, string consequence)
    {
        try
        {
            change(Path.Combine(_folder, id));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            _log.Warn($"{consequence}: {failure.Message}");
        }
    }
}
