namespace EdgePump.Dashboard.Tests.Support;

internal static class Typing
{
    /// <summary>A script that holds the companion's messages in <c>held</c>, while that is an array.</summary>
    public const string LaggingLink = """
        const own = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
        Object.defineProperty(WebSocket.prototype, "onmessage", {
          set(receive) {
            own.set.call(this, message => window.held?.push(() => receive(message)) ?? receive(message));
          },
        });
        """;

    /// <summary>
    /// Types over an input's text on a <see cref="LaggingLink"/>. The answers to earlier keys arrive only between later
    /// ones, and must not undo those.
    /// </summary>
    public static async Task TypeAheadAsync(this Tab tab, ILocator input, string text)
    {
        await input.SelectTextAsync();
        await tab.Page.EvaluateAsync("() => { window.held = []; }");
        foreach ((int index, char key) in text.Index())
        {
            await tab.Page.Keyboard.TypeAsync($"{key}");
            if (index >= text.Length / 2)
            {
                await tab.Page.EvaluateAsync("() => held.splice(0).forEach(deliver => deliver())");
            }

            Assert.Equal(text[..(index + 1)], await input.InputValueAsync());
        }

        await tab.Page.EvaluateAsync("() => { const late = held; held = null; late.forEach(deliver => deliver()); }");
        await Expect(input).ToHaveValueAsync(text);
    }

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
