// Draws a dashboard (see presentation/dashboard.py) and updates it in place, keeping zoom and camera.
// st.plotly_chart cannot: it is mounted afresh whenever its figure changes.

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, scrollZoom: "gl3d" };
const TOUCH = matchMedia("(pointer: coarse)");
const DARK = matchMedia("(prefers-color-scheme: dark)");
const LETTER_PIXELS = 5.5; // the mean width of a letter in an axis title of 12 pixels
const USUAL_REM = 15; // in pixels: the theme's baseFontSize, for which the figures are made
const LONGEST_REST_MS = 2000;
const RIGHT_OF_WAY_MS = 500; // for which a live dashboard holds still after a click elsewhere

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const nextFrame = () => new Promise(requestAnimationFrame);

function loadPlotly(source) {
  window.mosaPlotly ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = source;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.mosaPlotly = null;
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  });
  return window.mosaPlotly;
}

function add(parent, tag, className, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = className;
  element.textContent = text;
  return element;
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function label(panel, spec) {
  for (const part of ["glyph", "title", "score", "note", "message"]) setText(panel[part], spec[part]);
  panel.glyph.style.color = spec.colour;
  panel.head.title = spec.help;
  panel.plot.hidden = !spec.figure;
  panel.box.setAttribute("aria-label", `${spec.title}: ${spec.note}`);
}

class DashboardView {
  constructor(root) {
    this.root = root;
    this.grid = add(root, "div", "mosa-panels");
    const foot = add(root, "div", "mosa-foot");
    this.key = add(foot, "div", "mosa-key");
    const tools = add(foot, "div", "mosa-tools");
    this.closeUp = add(tools, "button", "", "Close-up");
    this.whole = add(tools, "button", "", "Whole view");
    this.closeUp.hidden = this.whole.hidden = true;
    this.closeUp.onclick = () => this.look(0, this.dashboard.panels[0].figure.layout.meta.closeUp);
    this.whole.onclick = () => this.reset();
    this.quietUntil = 0;
    this.panels = [];
    this.views = []; // for each panel, what the visitor chose: x and y ranges, or a camera
    this.listening = new AbortController();
    const { signal } = this.listening;
    // A redraw in the middle of a drag would end the drag.
    this.grid.addEventListener("pointerdown", () => (this.held = true), { capture: true, signal });
    for (const type of ["pointerup", "pointercancel", "blur"])
      window.addEventListener(type, () => this.release(), { signal });
    const giveWay = ({ target }) => {
      if (this.live && !root.contains(target)) this.quietUntil = performance.now() + RIGHT_OF_WAY_MS;
    };
    for (const type of ["pointerdown", "click"])
      window.addEventListener(type, giveWay, { capture: true, signal });
    DARK.addEventListener("change", () => setTimeout(() => this.schedule(), 300), { signal });
    this.sizes = new ResizeObserver(() => this.schedule());
    this.sizes.observe(this.grid);
  }

  async show(data) {
    this.root.dataset.size = data.size;
    this.live = data.live;
    this.dashboard = JSON.parse(data.dashboard);
    if (this.revision !== this.dashboard.revision) this.views = [];
    this.revision = this.dashboard.revision;
    this.layOut();
    if (data.reveal && window.mosaRevealed !== this.revision) {
      window.mosaRevealed = this.revision;
      this.reveal();
    }
    try {
      this.Plotly = await loadPlotly(data.source);
      this.schedule();
    } catch (error) {
      for (const panel of this.panels) setText(panel.message, error.message);
    }
  }

  reveal() {
    const { top, bottom } = this.grid.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) this.root.scrollIntoView({ behavior: "smooth" });
  }

  layOut() {
    const wanted = this.dashboard.panels;
    while (this.panels.length > wanted.length) this.remove(this.panels.pop());
    while (this.panels.length < wanted.length) this.panels.push(this.newPanel());
    this.grid.dataset.count = wanted.length;
    wanted.forEach((spec, index) => {
      const panel = this.panels[index];
      // A heading waits for its picture, or it would describe a frame that is not on screen.
      if (!spec.figure || !panel.drawn) label(panel, spec);
    });
    const key = JSON.stringify(this.dashboard.key);
    if (key === this.shownKey) return;
    this.shownKey = key;
    this.key.replaceChildren();
    for (const { shape, text, colour } of this.dashboard.key) {
      const entry = add(this.key, "span", "");
      add(entry, "i", `mosa-${shape}`).style.color = colour;
      entry.append(text);
    }
  }

  newPanel() {
    const box = add(this.grid, "figure", "mosa-panel");
    const head = add(box, "figcaption", "");
    const name = add(head, "b", "");
    return {
      box,
      head,
      glyph: add(name, "span", "mosa-glyph"),
      title: add(name, "span", "mosa-title"),
      score: add(head, "span", "mosa-score"),
      note: add(head, "span", "mosa-note"),
      plot: add(box, "div", "mosa-plot"),
      message: add(box, "div", "mosa-message"),
    };
  }

  remove(panel) {
    this.Plotly?.purge(panel.plot); // frees its WebGL context; a browser allows only a few
    panel.box.remove();
  }

  release() {
    if (!this.held) return;
    setTimeout(() => {
      this.held = false;
      this.schedule();
    }, 50);
  }

  schedule() {
    this.outdated = true;
    if (!this.drawing) this.catchUp();
  }

  // A live dashboard rests for longer than it drew, so a slow device skips frames and stays usable.
  async catchUp() {
    this.drawing = true;
    try {
      while (this.outdated) {
        await nextFrame();
        this.outdated = false;
        if (!this.Plotly) return;
        const drawingTime = await this.drawAll();
        const drawn = performance.now();
        await nextFrame();
        await nextFrame(); // by now the picture is on screen
        const cost = drawingTime + performance.now() - drawn;
        const rested = performance.now() + Math.min(2 * cost, LONGEST_REST_MS);
        // In short naps, so that the last picture of a run is not kept waiting.
        while (this.live && performance.now() < rested) await sleep(50);
      }
    } finally {
      this.drawing = false;
    }
  }

  // One panel a task, so that a click can get in between. Returns the milliseconds spent drawing.
  async drawAll() {
    let spent = 0;
    for (let index = 0; index < this.panels.length; index++) {
      do await sleep(this.quietUntil - performance.now());
      while (performance.now() < this.quietUntil);
      if (this.held || !this.root.isConnected) return spent;
      const spec = this.dashboard.panels[index];
      const start = performance.now();
      if (spec?.figure) {
        label(this.panels[index], spec);
        this.draw(index, spec.figure);
      }
      spent += performance.now() - start;
    }
    const moved = this.views.some(Boolean);
    this.whole.hidden = !moved;
    this.closeUp.hidden = moved || !this.dashboard.panels[0].figure?.layout.meta?.closeUp;
    return spent;
  }

  draw(index, figure) {
    const panel = this.panels[index];
    const { plot } = panel;
    const { color, fontFamily } = getComputedStyle(this.root);
    const layout = structuredClone(figure.layout);
    Object.assign(layout, { width: plot.clientWidth, height: plot.clientHeight });
    Object.assign(layout.font, { color, family: fontFamily });
    enlargeText(layout, parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_REM);
    if (TOUCH.matches && !layout.scene) layout.dragmode = false; // a swipe must scroll the page
    if (layout.scene) standBack(layout);
    else wrapUprightTitle(layout);
    applyView(layout, this.views[index] ?? {});
    const drawing = JSON.stringify({ data: figure.data, layout });
    if (drawing === panel.drawn || !layout.width) return;
    panel.drawn = drawing;
    // Plotly writes into what it is given, so it gets a copy.
    this.Plotly.react(plot, { ...JSON.parse(drawing), config: CONFIG });
    plot.removeAllListeners("plotly_relayout");
    plot.removeAllListeners("plotly_doubleclick");
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points: [{ id }] }) => id && this.pick?.(id));
    plot.on("plotly_relayout", (change) => this.look(index, viewFrom(change)));
    plot.on("plotly_doubleclick", () => this.reset());
  }

  look(index, view) {
    if (!Object.keys(view).length) return;
    const moving = this.dashboard.linked ? [...this.panels.keys()] : [index];
    for (const each of moving) this.views[each] = { ...this.views[each], ...view };
    this.schedule();
  }

  reset() {
    this.views = [];
    this.schedule();
  }

  close() {
    this.listening.abort();
    this.sizes.disconnect();
    for (const panel of this.panels) this.remove(panel);
  }
}

// A scene is scaled to its height, so a narrow panel would cut off its sides.
function standBack({ scene: { camera }, width, height }) {
  const factor = Math.max(1, (1.4 * height) / width);
  for (const letter of "xyz") camera.eye[letter] *= factor;
}

// A projector gets larger text on the page, and Plotly, which counts in pixels, would not follow.
function enlargeText(part, factor) {
  for (const [name, inner] of Object.entries(part)) {
    if (!inner || typeof inner !== "object") continue;
    if (name.endsWith("font") && inner.size) inner.size *= factor;
    else if (name === "margin") for (const side of "lrtb") inner[side] &&= inner[side] * factor;
    else enlargeText(inner, factor);
  }
}

// A low panel would cut off the end of a long title, so its bracket gets a line of its own.
function wrapUprightTitle({ yaxis, margin, height, font }) {
  const title = yaxis?.title;
  const bracket = title?.text?.lastIndexOf(" (") ?? -1;
  const letter = (LETTER_PIXELS * Math.max(font.size, 12)) / 12;
  if (bracket < 0 || title.text.length * letter <= height - margin.b) return;
  title.text = `${title.text.slice(0, bracket)}<br>${title.text.slice(bracket + 1)}`;
  yaxis.automargin = true;
}

function viewFrom(change) {
  const view = {};
  for (const letter of "xy") {
    const ends = [0, 1].map((end) => change[`${letter}axis.range[${end}]`]);
    if (ends.every(Number.isFinite)) view[letter] = ends;
  }
  if (change["scene.camera"]) view.camera = structuredClone(change["scene.camera"]);
  return view;
}

function applyView(layout, view) {
  if (view.camera && layout.scene) layout.scene.camera = view.camera;
  for (const letter of "xy") {
    const axis = layout[`${letter}axis`];
    if (!view[letter] || !axis) continue;
    axis.range = view[letter];
    // Positions equal values on the linear part, so Plotly can choose finer ticks there.
    const [low, high] = layout.meta?.linear?.[letter] ?? [];
    if (axis.range.every((end) => end >= low && end <= high)) axis.tickvals = axis.ticktext = undefined;
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".mosa-dashboard");
  root.view ??= new DashboardView(root);
  root.view.pick = data.pickable ? (id) => setTriggerValue("picked", id) : null;
  root.view.show(data);
  return () => setTimeout(() => root.isConnected || root.view.close());
}
