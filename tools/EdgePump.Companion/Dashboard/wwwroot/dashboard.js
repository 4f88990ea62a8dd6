// Starts Blazor with a reconnection that never gives up, and holds the few things that the server cannot do itself.
"use strict";

window.edgepump = {
  remember(name, value) {
    document.cookie = `${name}=${encodeURIComponent(value)}; path=/; max-age=31536000; samesite=lax`;
  },

  spaceLabels(plotId) {
    const plot = document.getElementById(plotId);
    if (plot?.on) {
      plot.on("plotly_afterplot", () => placeLabels(plot));
      placeLabels(plot);
    }
  },

  // Plotly reports only clicks on a marker, and a pipe is a line. A press that moves is a drag, and no pick.
  reportPicks(plotId, listener) {
    const plot = document.getElementById(plotId);
    plot?.classList.add("pickable");
    plot?.addEventListener("pointerdown", down => {
      document.addEventListener("pointerup", up => {
        if (down.button === 0 && Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 6) {
          const box = plot.getBoundingClientRect();
          const { xaxis, yaxis } = plot._fullLayout;
          const x = xaxis.p2d(down.clientX - box.left - xaxis._offset);
          const y = yaxis.p2d(down.clientY - box.top - yaxis._offset);
          listener.invokeMethodAsync("PickAsync", x, y).catch(() => {});
        }
      }, { once: true });
    });
  },
};

const overlap = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

// Plotly writes each label of a map where it is told, even over another, and only the browser knows their sizes. In the
// order of their ranks, each takes the first free side of its point, or is hidden. Rank 0 may cover a pin if it must.
function placeLabels(plot) {
  const gapPx = 9;
  const { xaxis, yaxis } = plot._fullLayout;
  const frame = plot.getBoundingClientRect();
  const area = new DOMRect(frame.left + xaxis._offset, frame.top + yaxis._offset, xaxis._length, yaxis._length);
  const texts = [...plot.querySelectorAll(".textpoint text")].filter(text => text.textContent);
  texts.forEach(text => (text.style.translate = ""));
  const pins = [...plot.querySelectorAll(".point")]
    .filter(pin => pin.style.opacity !== "0")
    .map(pin => pin.getBoundingClientRect());
  const labels = texts.map(text => ({ text, point: text.parentNode.__data__, box: text.getBoundingClientRect() }));
  const written = [];
  for (const { text, point, box } of labels.sort((one, other) => one.point.data - other.point.data)) {
    const x = area.left + xaxis.d2p(point.x);
    const y = area.top + yaxis.d2p(point.y);
    const centred = Math.max(area.left, Math.min(x - box.width / 2, frame.right - box.width));
    const sides = [
      [box.left, box.top],
      [x + gapPx, y - box.height / 2],
      [x - gapPx - box.width, y - box.height / 2],
      [centred, y - gapPx - box.height],
      [centred, y + gapPx],
    ].map(([left, top]) => new DOMRect(left, top, box.width, box.height));
    const fits = side =>
      side.left >= area.left && side.right <= frame.right && side.top >= frame.top && side.bottom <= area.bottom;
    const isInView = overlap(new DOMRect(x, y), area);
    const free = sides.filter(side => isInView && fits(side) && !written.some(other => overlap(side, other)));
    const place = free.find(side => !pins.some(pin => overlap(side, pin))) ?? (point.data === 0 ? free[0] : null);
    text.style.visibility = place ? "" : "hidden";
    if (place) {
      text.style.translate = `${place.left - box.left}px ${place.top - box.top}px`;
      written.push(place);
    }
  }
}

// A screen on a control-room wall must come back by itself, however long the companion was away.
let isDown = false;

const pause = ms => new Promise(resume => setTimeout(resume, ms));

const isServing = () =>
  fetch("icon.svg", { cache: "no-store", signal: AbortSignal.timeout(10000) }).then(answer => answer.ok, () => false);

// What is typed while the companion is away would never reach the draft of the settings.
const lockSettings = () => document.querySelectorAll("form.settings").forEach(form => (form.inert = isDown));

async function reconnect() {
  while (isDown) {
    // Blazor may never answer, or report success for a socket without a page. Only onConnectionUp counts.
    if (await isServing()) {
      await Promise.race([Blazor.reconnect().catch(() => {}), pause(15000)]);
    }

    if (!isDown) {
      return;
    }

    // A reload that fails ends on the browser's own error page, which never tries again.
    if (await isServing()) {
      location.reload();
      await pause(30000);
    }

    await pause(2000);
  }
}

Blazor.start({
  ssr: { disableDomPreservation: true },
  circuit: {
    reconnectionHandler: {
      onConnectionDown() {
        if (!isDown) {
          isDown = true;
          lockSettings();
          reconnect();
        }
      },
      onConnectionUp() {
        isDown = false;
        lockSettings();
      },
    },
  },
});

// An open page talks only over its WebSocket, which does not count as a use of the login.
setInterval(() => fetch("account/renew", { cache: "no-store" }).catch(() => {}), 10 * 60 * 1000);

// Arrow keys on the map's buttons move the map, and not the page.
document.addEventListener("keydown", pressed => {
  if (pressed.key?.startsWith("Arrow") && pressed.target.closest(".map .buttons")) {
    pressed.preventDefault();
  }
});
