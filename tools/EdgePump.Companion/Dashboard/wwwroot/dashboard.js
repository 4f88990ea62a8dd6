"use strict";

window.edgepump = {
  remember(name, value) {
    document.cookie = `${name}=${encodeURIComponent(value)}; path=/; max-age=31536000; samesite=lax`;
  },
};

// A screen on a control-room wall must come back by itself, however long the companion was away.
let isDown = false;

async function rejoin() {
  while (isDown) {
    try {
      await fetch("icon.svg", { cache: "no-store" });
      if (!(await Blazor.reconnect().catch(() => false))) {
        location.reload();
      }
      return;
    } catch {
      await new Promise(resume => setTimeout(resume, 2000));
    }
  }
}

Blazor.start({
  ssr: { disableDomPreservation: true },
  circuit: {
    reconnectionHandler: {
      onConnectionDown() {
        if (!isDown) {
          isDown = true;
          rejoin();
        }
      },
      onConnectionUp() {
        isDown = false;
      },
    },
  },
});

// Arrow keys on the map's buttons move the map, and not the page.
document.addEventListener("keydown", pressed => {
  if (pressed.key?.startsWith("Arrow") && pressed.target.closest(".map .buttons")) {
    pressed.preventDefault();
  }
});
