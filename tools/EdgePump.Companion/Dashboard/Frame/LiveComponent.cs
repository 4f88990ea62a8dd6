using System.Diagnostics.CodeAnalysis;
using EdgePump.Companion.Security;
using EdgePump.Companion.Stations;
using Microsoft.AspNetCore.Components;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>What came of something that a person asked for.</summary>
public sealed record Outcome(bool IsOk, string Text)
{
    public IReadOnlyList<string> Warnings { get; init; } = [];

    internal static Outcome Of(CommandResult result, string done) =>
        new(result.Ok, result.Ok ? done : $"The station refused: {result.Reason}.");
}

/// <summary>
/// A page, or a part of one, that is refreshed and drawn every second, and when its parameters or the unit change.
/// </summary>
[SuppressMessage("ApiDesign", "RS0016", Justification = "Razor makes components public. They are no API.")]
public abstract class LiveComponent : ComponentBase
{
    private bool _isRefreshing;

    [CascadingParameter]
    internal Display Display { get; set; } = null!;

    [Inject]
    internal CurrentUser CurrentUser { get; set; } = null!;

    /// <summary>Of the last <see cref="ActAsync"/>.</summary>
    internal Outcome? Outcome { get; set; }

    internal bool IsBusy { get; private set; }

    /// <summary>
    /// Reads what is shown. Calls do not overlap; the component may be drawn before the first has ended.
    /// </summary>
    protected virtual Task RefreshAsync() => Task.CompletedTask;

    protected sealed override Task OnParametersSetAsync() => RefreshNowAsync();

    /// <summary>Does nothing while a refresh is under way: the next is at most a second off.</summary>
    protected async Task RefreshNowAsync()
    {
        if (_isRefreshing)
        {
            return;
        }

        _isRefreshing = true;
        try
        {
            await RefreshAsync();
        }
        finally
        {
            _isRefreshing = false;
        }
    }

    /// <summary>
    /// For a part that reads the store: when that fails, the rest of the page must stay. Null when all went well.
    /// </summary>
    protected static async Task<Outcome?> FailureOfAsync(Func<Task> read)
    {
        try
        {
            await read();
            return null;
        }
        catch (Exception failure) when (failure is CannotCompleteException or InputException)
        {
            return new Outcome(false, failure.Message);
        }
    }

    /// <summary>
    /// Runs what a button asks for, once however often it is pressed. A refusal or a silence becomes the outcome.
    /// </summary>
    protected async Task ActAsync(Func<Task<Outcome?>> action)
    {
        if (IsBusy)
        {
            return;
        }

        IsBusy = true;
        Outcome = null;
        try
        {
            Outcome = await action();
        }
        catch (Exception refusal) when (refusal is NotAllowedException or CannotCompleteException or InputException)
        {
            Outcome = new Outcome(false, refusal.Message);
        }
        finally
        {
            IsBusy = false;
        }
    }
}
