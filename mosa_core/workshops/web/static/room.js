// The projector view. The server draws each screen, and this page asks whether it has changed.

const POLL_MS = 250;
const IDLE_MS = 4000;

const base = location.pathname;
const [main, notice, nav] = ["main", "#notice", "nav"].map((s) => document.querySelector(s));
const preview = window !== top; // inside the facilitator's page, which has its own buttons
let shown = {};
let refusal = "";
let idle;
let byKeyboard = false; // then the next step gets the focus

function tell(words) {
  notice.hidden = !words;
  notice.textContent = words;
}

function button(words, onclick) {
  return Object.assign(document.createElement("button"), { textContent: words, onclick });
}

async function take(step) {
  byKeyboard = nav.matches(":has(:focus-visible)");
  nav.inert = true; // a double click must not land on the next step
  try {
    const response = await fetch(`${base}/steps/${step}`, { method: "POST" });
    refusal = response.ok ? "" : (await response.json()).error;
  } catch {
    refusal = "";
  }
  setTimeout(() => {
    nav.inert = false;
    if (byKeyboard) nav.firstChild?.focus();
  }, 3 * POLL_MS);
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

// Long names or many objectives can overflow. Then everything shrinks until it fits.
function fit() {
  const overflows = (each) => each.scrollHeight > each.clientHeight + 2 || each.scrollWidth > each.clientWidth + 2;
  for (let size = 1; size > 0.45; size -= 0.05) {
    main.style.setProperty("--fit", size);
    if (![main, ...main.querySelectorAll("section, .list")].some(overflows)) return;
  }
}

function show(screen) {
  if (screen.html !== shown.html) {
    main.innerHTML = screen.html; // the server has escaped all text, and the page runs no inline script
    fit();
  }
  if (!preview && String(screen.steps) !== String(shown.steps)) {
    const steps = screen.steps.map(([step, words]) => button(words, () => take(step)));
    nav.replaceChildren(...steps, button("Full screen", toggleFullScreen));
    if (byKeyboard && !nav.inert) nav.firstChild.focus();
    refusal = "";
  }
  shown = screen;
}

async function look() {
  try {
    const response = await fetch(`${base}/state?seen=${shown.tag}`, { signal: AbortSignal.timeout(15000) });
    if (response.status === 401) return preview ? tell("Sign in again.") : location.reload();
    const reply = response.status === 204 ? {} : await response.json();
    if (reply.html) show(reply);
    if (response.status === 404) show({ html: "", steps: [] });
    tell(reply.error || refusal || shown.trouble);
    if (response.status === 404) return;
  } catch {
    tell("No connection to the app. Trying again.");
  }
  setTimeout(look, POLL_MS);
}

function wake() {
  document.body.classList.add("awake");
  clearTimeout(idle);
  idle = setTimeout(() => document.body.classList.remove("awake"), IDLE_MS);
}

for (const event of ["pointermove", "pointerdown", "keydown"]) addEventListener(event, wake);
for (const event of ["resize", "focusin"]) addEventListener(event, fit);
wake();
look();
