namespace EdgePump.Dashboard.Tests.Support;

internal static class Typing
{
    /// <summary>
    /// Types over an input's text, and checks that the companion writes nothing back meanwhile. On a slow link that
    /// would undo the keys pressed since, and turn 3.5 into 35.
    /// </summary>
    /// <param name="seen">What the page says once it has taken the last key.</param>
    public static async Task TypeUndisturbedAsync(this Tab tab, ILocator input, string text, string seen)
    {
        await input.EvaluateAsync("""
            input => {
              const own = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
              input.written = [];
              Object.defineProperty(input, "value", {
                get: own.get,
                set(value) { input.written.push(value); own.set.call(input, value); },
              });
            }
            """);
        await input.SelectTextAsync();
        await input.PressSequentiallyAsync(text);
        await tab.SeesAsync(seen);
        Assert.Empty(await input.EvaluateAsync<string[]>("input => input.written"));
    }
}
