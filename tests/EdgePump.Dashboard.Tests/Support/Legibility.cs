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

            // A word that does not fit its band drops out of sight as a whole.
            if (box.top >= text.parentElement.closest(".parts")?.getBoundingClientRect().bottom) {
              return false;
            }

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

          for (const map of document.querySelectorAll(".map .js-plotly-plot")) {
            if (Math.abs(map._fullLayout?.width - map.clientWidth) > 1) {
              found.add("The map has not followed the page's width");
            }

            const edge = map.getBoundingClientRect();
            const labels = [...map.querySelectorAll(".textpoint text")]
              .filter(each => each.textContent && isShown(each))
              .map(label => ({ words: label.textContent, box: label.getBoundingClientRect() }));
            labels.forEach(({ words, box }, index) => {
              if (box.left < edge.left - 1 || box.right > edge.right + 1) {
                found.add(`"${words}" leaves the map`);
              }

              labels.slice(0, index)
                .filter(({ box: other }) => Math.min(box.right, other.right) - Math.max(box.left, other.left) > 1
                  && Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 3)
                .forEach(other => found.add(`"${words}" covers "${other.words}"`));
            });
          }

          const widthPx = document.documentElement.scrollWidth;
          return widthPx > innerWidth ? [...found, `The page is ${widthPx} px wide`] : [...found];
        }
        """;

    /// <summary>
    /// Faint text, text that leaves its box, controls without a name, a map's labels that cover each other, and a page
    /// that is too wide. Other charts are left out.
    /// </summary>
    public static Task<string[]> ProblemsOfAsync(IPage page) => page.EvaluateAsync<string[]>(Script);
}
