namespace EdgePump.Dashboard.Tests.Support;

/// <summary>Goes through a page with the Tab key alone.</summary>
internal static class KeyboardWalk
{
    private const int MaxPresses = 300;

    private const string Begin = """
        () => {
          window.unreached = new Set([...document.querySelectorAll("a[href], button, input, select, summary")]
            .filter(control => control.checkVisibility({ visibilityProperty: true }) && !control.disabled));
          const first = document.querySelector(".brand");
          unreached.delete(first);
          first.focus();
        }
        """;

    // Null once the focus has left the page or come round again, and empty while all is well.
    private const string Look = """
        () => {
          const control = document.activeElement;
          if (control.matches("body, .brand")) {
            return null;
          }

          unreached.delete(control);
          const name = control.outerHTML.slice(0, 120);

          // The button inside a date field draws its own ring.
          if (getComputedStyle(control).outlineStyle === "none" && control.matches(":focus")) {
            return `${name} does not show its focus`;
          }

          const box = control.getClientRects()[0];
          const onTop = document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
          return !onTop || control.contains(onTop) || onTop.matches(".frozen") ? "" : `${name} is covered`;
        }
        """;

    private const string Unreached = """
        () => [...unreached].filter(control => control.isConnected && !control.disabled)
          .map(control => `${control.outerHTML.slice(0, 120)} is not reached`)
        """;

    /// <summary>Checks that every control is reached, shows that it has the focus, and is not covered then.</summary>
    public static async Task CheckKeyboardAsync(this Tab tab)
    {
        // A new page moves the focus to its heading a moment after it is drawn, which spoils a walk that has begun.
        List<string> problems = await Tab.PollAsync(() => WalkAsync(tab), found => found is []);
        Assert.True(problems is [], $"On {tab.Page.Url}: {string.Join("; ", problems)}.");
    }

    private static async Task<List<string>> WalkAsync(Tab tab)
    {
        List<string> problems = [];
        await tab.Page.EvaluateAsync(Begin);
        for (int press = 0; press < MaxPresses; press++)
        {
            await tab.Page.Keyboard.PressAsync("Tab");
            if (await tab.Page.EvaluateAsync<string>(Look) is not { } problem)
            {
                break;
            }

            problems.Add(problem);
        }

        problems.AddRange(await tab.Page.EvaluateAsync<string[]>(Unreached));
        problems.RemoveAll(problem => problem.Length == 0);
        return problems;
    }
}
