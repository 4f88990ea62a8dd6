using System.Collections.Concurrent;

namespace EdgePump.Dashboard.Tests.Support;

/// <summary>
/// The installed Chromium. Each test class has one to itself, so that the classes can run side by side. Starting it is
/// costly, so a class takes over the browser of one that has ended, and the last class closes them all.
/// </summary>
public sealed class Chromium : IAsyncLifetime
{
    // Generous: it only ends a test that would hang.
    private const float PatienceMs = 60_000;

    private static readonly string[] KeepToThisMachine =
    [
        "--disable-gpu", "--disable-quic", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--no-proxy-server",
    ];

    private static readonly ConcurrentBag<Running> Idle = [];
    private static int s_classes;

    private Running _running;

    public static string Require() => Prerequisite.Program("chromium");

    public Task InitializeAsync()
    {
        Interlocked.Increment(ref s_classes);
        return Task.CompletedTask;
    }

    /// <summary>A tab with cookies of its own.</summary>
    public async Task<Tab> OpenAsync(string companionUrl, string path = "/")
    {
        string program = Require();
        SetDefaultExpectTimeout(PatienceMs);
        if (_running is null && !Idle.TryTake(out _running))
        {
            IPlaywright driver = await Playwright.CreateAsync();
            var options = new BrowserTypeLaunchOptions { ExecutablePath = program, Args = KeepToThisMachine };
            _running = new Running(driver, await driver.Chromium.LaunchAsync(options));
        }

        // A test's own certificate authority is not installed in the browser.
        IBrowserContext context = await _running.Browser.NewContextAsync(
            new() { BaseURL = companionUrl, ViewportSize = Tab.Desktop, IgnoreHTTPSErrors = true });
        context.SetDefaultTimeout(PatienceMs);
        var tab = new Tab(await context.NewPageAsync(), companionUrl);
        await tab.Page.GotoAsync(path);
        return tab;
    }

    public async Task DisposeAsync()
    {
        if (_running is not null)
        {
            Idle.Add(_running);
        }

        bool isLast = Interlocked.Decrement(ref s_classes) == 0;
        while (isLast && Idle.TryTake(out Running idle))
        {
            await idle.Browser.CloseAsync();
            idle.Driver.Dispose();
        }
    }

    private sealed record Running(IPlaywright Driver, IBrowser Browser);
}
