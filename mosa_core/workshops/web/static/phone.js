// A participant's page. The server holds what was sent; this phone holds what was not yet.
// Text only ever enters the page as text nodes.

const POLL_MS = 2000;
const PATIENCE_MS = 15000;
const METHODS = { intervals: "Intervals", ranking: "Ranking", questions: "A or B?" };

const base = location.pathname;
const [header, main, notice] = ["header", "main", "#notice"].map((s) => document.querySelector(s));
let state = null;
let tag = "";
let refusal = "";
let late = false; // the refusal says that the round has closed, so the next screen shows it too
let busy = false;
let focused = null; // the name of the control that was last in use
let kept = recall(); // { round, method, percents, order, rows, outbox }

function recall() {
  try {
    return JSON.parse(localStorage.getItem(base)) || {};
  } catch {
    return {};
  }
}

function keep(changes) {
  kept = changes ? { ...kept, ...changes } : {};
  try {
    if (changes) localStorage.setItem(base, JSON.stringify(kept));
    else localStorage.removeItem(base);
  } catch {
    // Private browsing: a draft then lasts until the page is closed.
  }
}

function h(name, properties, ...children) {
  const [kind, ...classes] = name.split(".");
  const element = Object.assign(document.createElement(kind), properties);
  element.classList.add(...classes);
  element.append(...children.flat().filter(Boolean));
  return element;
}

function labelled(element, name, value) {
  element.setAttribute(`aria-${name}`, value);
  return element;
}

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

// One request at a time, so that replies cannot overtake each other.
async function exchange() {
  if (busy || state?.screen === "gone") return;
  busy = true;
  const outbox = kept.outbox;
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), PATIENCE_MS);
  let delivered = false;
  try {
    const post = outbox && { method: "POST", body: JSON.stringify(outbox.body) };
    const address = outbox ? `${base}/${outbox.to}` : `${base}/state?seen=${tag}`;
    const response = await fetch(address, { ...post, signal: timeout.signal });
    const reply = response.status === 204 ? {} : await response.json();
    delivered = response.status < 500 && response.status !== 429;
    notice.hidden = delivered;
    notice.textContent = reply.error || "";
    if (delivered) receive(response.status, reply, outbox);
  } catch {
    notice.hidden = false;
    notice.textContent = `No connection. ${outbox ? "Not sent yet: trying" : "Trying"} again.`;
  }
  clearTimeout(timer);
  busy = false;
  if (delivered && kept.outbox) exchange();
}

function receive(status, reply, outbox) {
  if (outbox && kept.outbox === outbox) keep({ outbox: null });
  if (outbox) [refusal, late] = [reply.error || "", status === 409];
  if (status === 404) {
    keep(null);
    reply.state = { screen: "gone", title: "" };
  }
  const changed = reply.state && !same(reply.state, state);
  if (changed && state && (state.screen !== reply.state.screen || state.round !== reply.state.round)) {
    if (!late) refusal = "";
    late = false;
    scrollTo(0, 0);
    document.activeElement.blur();
    focused = null;
  }
  tag = reply.tag || tag;
  state = reply.state || state;
  if (state && (changed || outbox)) draw();
}

function send(to, body) {
  refusal = "";
  keep({ outbox: { to, body } });
  draw();
  exchange();
}

function draw() {
  if (state.round && kept.round !== state.round) {
    const view = state.view || {};
    const { percents, order } = view;
    keep({ round: state.round, method: view.kind, percents, order, rows: null });
  }
  const who = state.name && `${state.name} · round ${state.round}`;
  header.replaceChildren(h("b", {}, state.title), h("span", {}, who));
  if (state.banner) header.append(h("mark", {}, state.banner));
  if (main.contains(document.activeElement)) focused = nameOf(document.activeElement);
  main.replaceChildren(...SCREENS[state.screen]().flat().filter(Boolean));
  // A redraw must not send a keyboard or a screen reader back to the top.
  const again = [...main.querySelectorAll("button, input")].find((each) => nameOf(each) === focused);
  again?.focus({ preventScroll: true });
}

function nameOf(control) {
  const words = control.getAttribute("aria-label") || control.firstChild?.textContent;
  return words || control.closest("label")?.textContent;
}

const problem = () => h("p.error", { role: "alert" }, refusal);

function nameScreen() {
  const input = h("input", { maxLength: state.longest, required: true, value: kept.name || "" });
  input.oninput = () => keep({ name: input.value });
  const onsubmit = (event) => {
    event.preventDefault();
    send("name", { name: input.value });
  };
  const privacy =
    "The room sees your name and whether you have answered. Your weights stay hidden until the " +
    "facilitator reveals them, with names or without. Votes are shown only as totals.";
  const join = h("button.primary", { disabled: Boolean(kept.outbox) }, "Join");
  return [
    h("h1", {}, "Welcome"),
    h("form", { onsubmit }, h("label", {}, "Your name", input), problem(), join),
    h("p.quiet", {}, privacy),
  ];
}

function answerScreen() {
  const method = kept.method || "intervals";
  const tabs = Object.entries(METHODS).map(([key, words]) => {
    const onclick = () => (keep({ method: key }), (refusal = ""), draw());
    return labelled(h("button", { onclick }, words), "pressed", key === method);
  });
  const form = { intervals: intervalsForm, ranking: rankingForm, questions: questionsForm }[method];
  const story = state.story && h("details.quiet", {}, h("summary", {}, "About the problem"), state.story);
  return [h("h1", {}, "What matters to you?"), h("div.row.tabs", {}, tabs), ...form(), story];
}

// The button, and whether the server has what the form shows. Call `refresh` after an edit.
function sender(words, isSent, sentWords, submit, otherwise = "") {
  const button = h("button.primary", { onclick: submit }, words);
  const status = h("p.status", { role: "status" });
  const refresh = () => {
    const sent = isSent() && !kept.outbox;
    button.hidden = sent;
    button.disabled = Boolean(kept.outbox);
    status.classList.toggle("sent", sent);
    if (sent) status.replaceChildren(h("b", {}, "Sent. "), sentWords);
    else status.replaceChildren(kept.outbox ? "Sending…" : `Not sent yet.${otherwise}`);
  };
  refresh();
  return { parts: [problem(), button, status], refresh };
}

const revisable = () => `Your weights: ${state.means}. You can change them until the round closes.`;
const meanwhile = () => (state.view ? ` Meanwhile your last answer counts: ${state.means}.` : "");

function viewSender(view) {
  const isSent = () => state.sent && same(state.view, view());
  const submit = () => send("view", { round: state.round, view: view() });
  return sender("Send", isSent, revisable(), submit, meanwhile());
}

function intervalsForm() {
  const percents = kept.percents || state.aims.map(() => [0, 100]);
  const { parts, refresh } = viewSender(() => ({ kind: "intervals", percents: percents.map((p) => [...p]) }));
  const cards = state.aims.map((aim, index) => {
    const ends = percents[index];
    const output = h("output");
    const sliders = ["At least", "At most"].map((words, side) => {
      const slider = h("input", { type: "range", min: 0, max: 100, step: 5 });
      slider.oninput = () => {
        ends[side] = Number(slider.value);
        if (ends[0] > ends[1]) ends[1 - side] = ends[side];
        keep({ percents });
        show();
        refresh();
      };
      return h("label.slide", {}, h("span", {}, words), labelled(slider, "label", `${aim.name}: ${words}`));
    });
    const show = () => {
      sliders.forEach((label, side) => (label.lastChild.value = ends[side]));
      output.textContent = ends[0] === ends[1] ? `${ends[0]}%` : `${ends[0]} to ${ends[1]}%`;
    };
    show();
    const title = h("div.between", {}, h("b", {}, aim.name), output);
    return h("div.card", {}, title, h("small", {}, aim.range), sliders);
  });
  const how = "Share 100% among these improvements. Where you are unsure, leave a wide range.";
  return [h("p.quiet", {}, how), cards, parts];
}

function rankingForm() {
  const order = kept.order || state.aims.map((_, index) => index);
  const cards = order.map((index, place) => {
    const aim = state.aims[index];
    const move = (sign, words, step) => {
      const onclick = () => {
        const moved = [...order];
        [moved[place], moved[place + step]] = [moved[place + step], moved[place]];
        keep({ order: moved });
        draw();
      };
      const button = h("button", { onclick, disabled: !(place + step in order) }, sign);
      return labelled(button, "label", `Move ${aim.name} ${words}`);
    };
    const words = h("div", {}, h("b", {}, `${place + 1}. ${aim.name}`), h("small", {}, aim.range));
    return h("div.card.ranked", {}, words, move("↑", "up", -1), move("↓", "down", 1));
  });
  const how = "If you could have only one of these improvements, which? Put it first, and so on.";
  return [h("p.quiet", {}, how), cards, viewSender(() => ({ kind: "ranking", order })).parts];
}

function questionsForm() {
  const { replies, question } = state;
  const button = (name, next, ...content) => {
    const view = { kind: "questions", replies: next };
    const onclick = () => send("view", { round: state.round, view });
    return h(name, { onclick, disabled: Boolean(kept.outbox) }, ...content);
  };
  const side = (letter, reply, column) => {
    const lines = question.map((line) => {
      const aim = h("span", {}, line[0], h("small", {}, line[1]));
      return h("span.between", {}, aim, h("b", {}, line[column]));
    });
    return button("button.side", [...replies, reply], h("b", {}, letter), lines);
  };
  const undo = replies.length > 0 && button("button", replies.slice(0, -1), "Undo");
  const sent = replies.length > 0 && h("p.status.sent", { role: "status" }, h("b", {}, "Sent. "), revisable());
  if (!question) return [h("p", {}, "That was the last question."), problem(), sent, undo];
  const rest = state.aims.length > 2 ? " All else is equal." : "";
  return [
    h("p", {}, h("b", {}, "Which would you rather have?"), h("small", {}, `Question ${replies.length + 1} of at most ${state.most}.${rest}`)),
    side("A", "first", 2),
    side("B", "second", 3),
    h("div.row", {}, button("button", [...replies, "equal"], "About equal"), undo),
    problem(),
    sent || h("p.status", {}, `Not sent yet.${meanwhile()}`),
  ];
}

function optionCard(option, box) {
  const figures = option.figures.map((pair) => h("div.between", {}, pair.map((each) => h("span", {}, each))));
  const sets = option.sets && h("details.quiet", {}, h("summary", {}, "What it sets"), option.sets);
  const words = h("div", {}, h("b", {}, option.name), figures, h("small", {}, option.fit), sets);
  return h(`${box ? "label" : "div"}.card.option`, {}, box, words);
}

function voteScreen() {
  const chosen = new Set(kept.rows || state.vote || []);
  const rows = () => [...chosen].sort((a, b) => a - b);
  const submit = () => send("vote", { round: state.round, rows: rows() });
  const until = "You can change your vote until it closes.";
  const { parts, refresh } = sender("Send my vote", () => same(state.vote, rows()), until, submit);
  const cards = state.options.map((option) => {
    const box = h("input", { type: "checkbox", checked: chosen.has(option.row) });
    box.onchange = () => {
      chosen[box.checked ? "add" : "delete"](option.row);
      keep({ rows: rows() });
      refresh();
    };
    return optionCard(option, box);
  });
  return [h("h1", {}, "Which can you live with?"), h("p.quiet", {}, "Tick as many as you like."), cards, parts];
}

const message = (headline, ...lines) => [h("h1", {}, headline), problem(), lines.map((each) => h("p", {}, each))];

const SCREENS = {
  name: nameScreen,
  answer: answerScreen,
  vote: voteScreen,
  wait: () => [...message(state.headline, ...state.lines), state.options.map((each) => optionCard(each))],
  closed: () => message("Joining is closed", "Ask the facilitator to let you in."),
  gone: () => message("This workshop has been deleted", "So have your name and your answers."),
};

const lookAgain = () => (document.hidden && !kept.outbox) || exchange();
setInterval(lookAgain, POLL_MS);
document.addEventListener("visibilitychange", lookAgain);
addEventListener("online", lookAgain);
exchange();
