// Starts Blazor with a reconnection that never gives up, and holds the few things that the server cannot do itself.
"use strict";

window.edgepump = {
  remember(name, value) {
    document.cookie = `${name}=${encodeURIComponent(value)}; path=/; max-age=31536000; samesite=lax`;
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
