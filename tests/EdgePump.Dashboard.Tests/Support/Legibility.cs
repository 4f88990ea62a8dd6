namespace EdgePump.Dashboard.Tests.Support;

/// <summary>Finds what a person could not read on a page as it is drawn now.</summary>
internal static class Legibility
{
    // The contrast ratio and its least value for small text are those of WCAG 2.
    private const string Script = """
        () => {
          const found = new Set();
          const channels = colour => [...colour.match(/[\d.]+/g).map(Number), 1].slice(0, 4);
          const linear = value => value <= 10 ? value / 3294 : ((value / 255 + 0.055) / 1.055) ** 2.4;
          const luminance = ([red, green, blue]) =>
            0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
          const around = element => element ? [element, ...around(element.parentElement)] : [];
          const isShown = element => element.checkVisibility({ visibilityProperty: true, opacityProperty: true });

          function contrast(element, part) {
            const ink = channels(getComputedStyle(element, part).color);
            const paper = around(element).map(each => channels(getComputedStyle(each).backgroundColor))
              .find(colour => colour[3] === 1) ?? [255, 255, 255];
            const pair = [luminance(ink) + 0.05, luminance(paper) + 0.05];
            return Math.max(...pair) / Math.min(...pair);
          }

          function isCutOff(text) {
            const range = document.createRange();
            range.selectNode(text);
            const box = range.getBoundingClientRect();
            return around(text.parentElement).some(frame => {
              const style = getComputedStyle(frame);
              const edge = frame.getBoundingClientRect();
              const hides = style.overflowX !== "visible" && style.textOverflow !== "ellipsis";
              return (hides || frame.matches("td")) && (box.left < edge.left - 1 || box.right > edge.right + 1);
            });
          }

          const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
          while (texts.nextNode()) {
            const element = texts.currentNode.parentElement;
            const words = texts.currentNode.data.trim().slice(0, 60);
            const isForScreenReaders = around(element).some(each => getComputedStyle(each).clipPath === "inset(50%)");
            if (!words || !isShown(element) || isForScreenReaders || element.closest(":disabled, svg")) {
              continue;
            }

            if (contrast(element) < 4.5) {
              found.add(`"${words}" has a contrast of ${contrast(element).toFixed(1)}`);
            }

            if (isCutOff(texts.currentNode)) {
              found.add(`"${words}" does not fit its box`);
            }
          }

          for (const control of document.querySelectorAll("input, select, button, a[href]")) {
            const name = control.ariaLabel || control.labels?.[0]?.textContent || control.title
              || control.querySelector("img")?.alt || (control.matches("a, button") && control.textContent.trim());
            if (isShown(control) && !name) {
              found.add(`${control.outerHTML.slice(0, 80)} has no name`);
            }

            if (control.placeholder && contrast(control, "::placeholder") < 4.5) {
              found.add(`The hint "${control.placeholder}" is faint`);
            }
          }

          return [...found];
        }
        """;

    /// <summary>Faint text, text that leaves its box, and controls without a name. Charts are left out.</summary>
    public static Task<string[]> ProblemsOfAsync(IPage page) => page.EvaluateAsync<string[]>(Script);
}
