using System.Collections.Concurrent;
using System.Diagnostics;

namespace EdgePump.Dashboard.Tests.Support;

/// <summary>One person's browser tab.</summary>
public sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new();
    private readonly string _companionUrl;

    internal Tab(IPage page, string companionUrl)
    {
        Page = page;
        _companionUrl = companionUrl;
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Dialog += (_, dialog) => _faults.Enqueue($"A dialog opened: {dialog.Message}");
        page.Console += (_, message) => Note(message.Type == "error", message.Text);
        page.Request += (_, request) =>
            Note(!request.Url.StartsWith(companionUrl, StringComparison.Ordinal), $"It asked for {request.Url}");
    }

    public static ViewportSize Desktop => new() { Width = 1280, Height = 860 };

    public static ViewportSize Phone => new() { Width = 375, Height = 740 };

    public IPage Page { get; }

    /// <summary>Script errors, blocked or missing files, and requests to anywhere but the companion.</summary>
    public IReadOnlyCollection<string> Faults => _faults;

    public ILocator Main => Page.Locator("main");

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    public ILocator Field(string label) => Page.GetByLabel(label, new() { Exact = true });

    public ILocator Chart(string label) =>
        Page.GetByRole(AriaRole.Img, new() { Name = label, Exact = true }).Locator(".js-plotly-plot");

    public Task SeesAsync(string text) => Expect(Main).ToContainTextAsync(text, new() { UseInnerText = true });

    /// <summary>Another tab of the same browser, with the same cookies. It is closed with this one.</summary>
    public async Task<Tab> OpenBesideAsync(string path)
    {
        var tab = new Tab(await Page.Context.NewPageAsync(), _companionUrl);
        await tab.Page.GotoAsync(path);
        return tab;
    }

    /// <summary>Presses a button that asks a question, and answers yes.</summary>
    public async Task ConfirmAsync(string label)
    {
        await Button(label).ClickAsync();
        await Button($"Yes, {label.ToLowerInvariant()}").ClickAsync();
    }

    public async Task LogInAsync(string name, string password)
    {
        await Field("Name").FillAsync(name);
        await Field("Password").FillAsync(password);
        await Field("Password").PressAsync("Enter");
    }

    /// <summary>Reads until the answer is the wanted one, or for a minute, and returns the last answer.</summary>
    public static async Task<T> PollAsync<T>(Func<Task<T>> read, Func<T, bool> isWanted)
    {
        var clock = Stopwatch.StartNew();
        T answer = await read();
        while (!isWanted(answer) && clock.Elapsed < TimeSpan.FromMinutes(1))
        {
            await Task.Delay(100);
            answer = await read();
        }

        return answer;
    }

    /// <summary>Waits until a JavaScript function of Plotly's element is true.</summary>
    public async Task ChartShowsAsync(string label, string condition)
    {
        // The element is there before Plotly has drawn in it.
        string script = $"chart => chart.data !== undefined && ({condition})(chart)";
        bool isMet = await PollAsync(() => Chart(label).EvaluateAsync<bool>(script), met => met);
        Assert.True(isMet, $"The chart '{label}' never met: {condition}");
    }

    /// <summary>Where a point of a chart's data is drawn, from the chart's corner.</summary>
    public async Task<Position> PixelOfAsync(string label, double x, double y)
    {
        float[] pixel = await Chart(label).EvaluateAsync<float[]>(
            """
            ({ _fullLayout: { xaxis, yaxis } }, [x, y]) => [xaxis._offset + xaxis.d2p(x), yaxis._offset + yaxis.d2p(y)]
            """,
            new[] { x, y });
        return new Position { X = pixel[0], Y = pixel[1] };
    }

    /// <summary>Waits until the browser has a draft with this text. The page shows it a moment earlier.</summary>
    public async Task KeepsDraftAsync(string text)
    {
        Task<string> DraftsAsync() => Page.EvaluateAsync<string>("Object.values(sessionStorage).join()");
        Assert.Contains(text, await PollAsync(DraftsAsync, drafts => drafts.Contains(text)));
    }

    /// <summary>
    /// Checks that the page fits a phone and a desktop, and can be read in light and dark. With EDGEPUMP_SCREENSHOTS
    /// naming a folder, saves all four there.
    /// </summary>
    public async Task CheckLayoutAsync(string name)
    {
        foreach ((string device, ViewportSize size) in new[] { ("phone", Phone), ("desktop", Desktop) })
        {
            await Page.SetViewportSizeAsync(size.Width, size.Height);
            foreach (ColorScheme scheme in new[] { ColorScheme.Dark, ColorScheme.Light })
            {
                string view = $"{name}-{device}-{scheme}";
                await Page.EmulateMediaAsync(new() { ColorScheme = scheme });

                // The charts follow a new width only after a while.
                string[] problems = await PollAsync(() => Legibility.ProblemsOfAsync(Page), found => found is []);
                await SaveScreenshotAsync(view);
                Assert.True(problems is [], $"On {view}: {string.Join("; ", problems)}.");
            }
        }

        Assert.Empty(Faults);
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private async Task SaveScreenshotAsync(string view)
    {
        if (Environment.GetEnvironmentVariable("EDGEPUMP_SCREENSHOTS") is { Length: > 0 } folder)
        {
            // Only the maps have been waited for.
            await Page.WaitForTimeoutAsync(750);
            await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{view}.png"), FullPage = true });
        }
    }

    private void Note(bool isFault, string text)
    {
        if (isFault)
        {
            _faults.Enqueue(text);
        }
    }
}
