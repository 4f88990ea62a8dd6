using System.Collections.Concurrent;
using System.Data;
using System.Data.Common;

namespace EdgePump.Companion.Storage;

/// <summary>
/// The one thread that writes to the database. All waiting jobs go into one transaction (group commit), so a flood of
/// events costs few disk syncs.
/// When the database itself fails, a job that a caller waits for fails at once, and a posted job is tried again every
/// second. When one job's statement fails, the jobs are run one at a time, so that only that job is lost.
/// </summary>
internal sealed class StoreWriter : IDisposable
{
    private const int MaxWaiting = 100_000;
    private const int MaxJobsPerTransaction = 2000;
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly Database _database;
    private readonly string _site;
    private readonly bool _claimSite;
    private readonly ILogger _log;
    private readonly BlockingCollection<Job> _queue = new(MaxWaiting);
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
        List<Job> jobs = [];
        while (!_queue.IsCompleted)
        {
            TimeSpan wait = jobs.Count > 0 ? RetryAfter : Timeout.InfiniteTimeSpan;
            jobs.AddRange(TakeWaiting(wait));
            if (jobs.Count > 0)
            {
                List<Job> toRetry = Commit(jobs);
                jobs = [.. toRetry.TakeLast(MaxWaiting)];
            }
        }
    }

    /// <summary>Waits for the first job, and then takes those that are already queued behind it.</summary>
    private List<Job> TakeWaiting(TimeSpan wait)
    {
        List<Job> jobs = [];
        while (jobs.Count < MaxJobsPerTransaction && _queue.TryTake(out Job? job, wait))
        {
            jobs.Add(job);
            wait = TimeSpan.Zero;
        }

        return jobs;
    }

    /// <summary>Returns the jobs to try again.</summary>
    private List<Job> Commit(List<Job> jobs)
    {
        try
        {
            RunTransaction(jobs);
        }
        catch (Exception failure) when (DatabaseProblem(failure) is { } problem)
        {
            // Writing on into a damaged file could destroy what can still be saved.
            _isDamaged |= _database.IsDamage(failure);
            SetProblem(problem);
            jobs.ForEach(job => job.Done?.SetException(new CannotCompleteException(problem, failure)));
            return jobs.FindAll(job => job.Done is null);
        }
        catch (Exception failure)
        {
            return jobs is [var only] ? Reject(only, failure) : [.. jobs.SelectMany(job => Commit([job]))];
        }

        SetProblem(null);
        jobs.ForEach(job => job.Done?.SetResult());
        return [];
    }

    private string? DatabaseProblem(Exception failure) =>
        failure is CannotCompleteException ? failure.Message : _database.Explain(failure);

    private void RunTransaction(List<Job> jobs)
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
        jobs.ForEach(job => job.Write(sql));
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

    private void SetProblem(string? problem)
    {
        if (problem != _problem)
        {
            _log.Warn(problem ?? $"{_database.Name} can be written again.");
        }

        _problem = problem;
    }

    /// <summary>One write. <c>Done</c> is null for a posted job, which nobody waits for.</summary>
    private sealed record Job(Action<Sql> Write, TaskCompletionSource? Done);
}
