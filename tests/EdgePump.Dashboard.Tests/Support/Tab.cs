using System.Collections.Concurrent;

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

    /// <summary>Waits until a JavaScript function of Plotly's element is true.</summary>
    public async Task ChartShowsAsync(string label, string condition)
    {
        DateTime limit = DateTime.UtcNow.AddMinutes(1);

        // The element is there before Plotly has drawn in it.
        while (!await Chart(label).EvaluateAsync<bool>($"chart => chart.data !== undefined && ({condition})(chart)"))
        {
            Assert.True(DateTime.UtcNow < limit, $"The chart '{label}' never met: {condition}");
            await Task.Delay(100);
        }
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
                await SaveScreenshotAsync(view);
                string[] problems = await Legibility.ProblemsOfAsync(Page);
                Assert.True(problems is [], $"On {view}: {string.Join("; ", problems)}.");
            }

            int widthPx = await Page.EvaluateAsync<int>("document.documentElement.scrollWidth");
            Assert.True(widthPx <= size.Width, $"The page '{name}' is {widthPx} px wide on a {device}.");
        }

        Assert.Empty(Faults);
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private async Task SaveScreenshotAsync(string view)
    {
        if (Environment.GetEnvironmentVariable("EDGEPUMP_SCREENSHOTS") is { Length: > 0 } folder)
        {
            // The charts follow a new width only after a while.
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
