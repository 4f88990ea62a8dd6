using System.Collections.Concurrent;
using System.Data;
using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>
/// The one thread that writes. All that is waiting goes into one transaction, so a storm of events costs few disk
/// syncs.
/// </summary>
internal sealed class StoreWriter : IDisposable
{
    private const int MostWaiting = 100_000;
    private const int LargestGroup = 2000;
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly Database _database;
    private readonly string _site;
    private readonly bool _claimSite;
    private readonly ILogger _log;
    private readonly BlockingCollection<Job> _queue = new(MostWaiting);
    private readonly Lock _closing = new();
    private readonly Thread _thread;
    private DbConnection _connection;
    private volatile string? _problem;
    private bool _isDamaged;

    public StoreWriter(Database database, string site, bool claimSite, ILogger log)
    {
        _database = database;
        _site = site;
        _claimSite = claimSite;
        _log = log;
        _connection = Connect();
        _thread = new Thread(Run) { IsBackground = true, Name = "Store" };
        _thread.Start();
    }

    public string? Problem => _problem;

    public int Waiting => _queue.Count;

    public Task WriteAsync(Action<Sql> write)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return TryAdd(new Job(write, done))
            ? done.Task
            : Task.FromException(new CannotCompleteException($"{_database.Name} is too busy, or closed."));
    }

    public void Post(Action<Sql> write) => TryAdd(new Job(write, null));

    public void Dispose()
    {
        lock (_closing)
        {
            _queue.CompleteAdding();
        }

        _thread.Join();
        _connection.Dispose();
    }

    private bool TryAdd(Job job)
    {
        lock (_closing)
        {
            return !_queue.IsAddingCompleted && _queue.TryAdd(job);
        }
    }

    private DbConnection Connect()
    {
        DbConnection connection = _database.Open();
        if (!_claimSite || _database.TryClaimSite(new Sql(connection, null, _site)))
        {
            return connection;
        }

        connection.Dispose();
        throw new CannotCompleteException($"Another companion already serves site {_site} in the {_database.Name}.");
    }

    private void Run()
    {
        List<Job> group = [];
        while (!_queue.IsCompleted)
        {
            int retried = group.Count;
            TimeSpan wait = retried > 0 ? RetryAfter : Timeout.InfiniteTimeSpan;
            while (
                group.Count - retried < LargestGroup
                && _queue.TryTake(out Job? job, group.Count == retried ? wait : TimeSpan.Zero))
            {
                group.Add(job);
            }

            group = group.Count == 0 ? group : [.. Commit(group).TakeLast(MostWaiting)];
        }
    }

    /// <summary>Gives the jobs to try again.</summary>
    private List<Job> Commit(List<Job> group)
    {
        try
        {
            Transact(group);
        }
        catch (Exception failure) when (ProblemBehind(failure) is { } problem)
        {
            // Writing on into a damaged file could destroy what can still be saved.
            _isDamaged |= _database.IsDamage(failure);
            Report(problem);
            group.ForEach(job => job.Done?.SetException(new CannotCompleteException(problem, failure)));
            return group.FindAll(job => job.Done is null);
        }
        catch (Exception failure)
        {
            return group is [var culprit] ? Reject(culprit, failure) : [.. group.SelectMany(job => Commit([job]))];
        }

        Report(null);
        group.ForEach(job => job.Done?.SetResult());
        return [];
    }

    private string? ProblemBehind(Exception failure) =>
        failure is CannotCompleteException ? failure.Message : _database.Explain(failure);

    private void Transact(List<Job> group)
    {
        if (_isDamaged)
        {
            throw new CannotCompleteException(_problem!);
        }

        if (_connection.State != ConnectionState.Open)
        {
            _connection.Dispose();
            _connection = Connect();
        }

        using DbTransaction transaction = _connection.BeginTransaction();
        var sql = new Sql(_connection, transaction, _site);
        _database.Lock(sql, everySite: false);
        group.ForEach(job => job.Write(sql));
        transaction.Commit();
    }

    private List<Job> Reject(Job job, Exception failure)
    {
        if (job.Done is null)
        {
            _log.Fault("A write to the store", failure);
        }

        job.Done?.SetException(failure);
        return [];
    }

    private void Report(string? problem)
    {
        if (problem != _problem)
        {
            _log.Warn(problem ?? $"{_database.Name} can be written again.");
        }

        _problem = problem;
    }

    private sealed record Job(Action<Sql> Write, TaskCompletionSource? Done);
}
