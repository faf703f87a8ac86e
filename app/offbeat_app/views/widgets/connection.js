const PULSE_MS = 2500;
const PULSES_MISSED = 6;
const SLOWEST_BYTES_A_PULSE = 100_000;

// The server soon forgets a tab that has gone, so the way back is a reload, which restores it.
async function awaitServer() {
  const notice = document.querySelector(".ob-offline");
  if (!notice.hidden) return;
  notice.hidden = false;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1500));
    const asked = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000) };
    const answer = await fetch("static/js/bokeh.min.js", asked).catch(() => null);
    if (answer?.status < 500) return location.reload();
  }
}

// After a sleep a dead socket can look open, so the server must keep answering. Pulses are counted
// and not timed, since timers stand still in a sleep too. A file on its way holds the answers up.
function watchConnection(echo) {
  let missed = 0;
  let allowed = PULSES_MISSED;
  document.addEventListener("ob-transfer", ({ detail: bytes }) => {
    allowed = Math.max(allowed, PULSES_MISSED + bytes / SLOWEST_BYTES_A_PULSE);
  });
  setInterval(() => {
    if (!document.querySelector(".ob-offline").hidden) return;
    if (missed++ === 0) echo().then(() => ((missed = 0), (allowed = Math.max(PULSES_MISSED, allowed - 1))));
    if (missed > allowed) awaitServer();
  }, PULSE_MS);
}
