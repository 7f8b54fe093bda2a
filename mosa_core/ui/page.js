// What Streamlit's own controls leave undone, on every page.

const LABELLED = ["Slider", "NumberInput", "Selectbox", "MultiSelect", "Checkbox", "ButtonGroup"]
  .map((kind) => `[data-testid="st${kind}"] [aria-label]`)
  .join();
const MENU_ITEM = '[data-testid="stMenuButtonBody"] [role="menuitem"]';
const spoken = new WeakMap();
let menuButton = null; // of the menu that is open

// A screen reader is given a label's Markdown as it was written, with its stars and backslashes.
function speakPlainly() {
  for (const control of document.querySelectorAll(LABELLED)) {
    const label = control.getAttribute("aria-label");
    if (label === spoken.get(control)) continue;
    const plain = label.replace(/\\([!-/:-@[-`{-~])|\*\*/g, "$1");
    spoken.set(control, plain);
    if (plain !== label) control.setAttribute("aria-label", plain);
  }
}

// A menu opens with the focus left on its button, where no key reaches its items.
function focusMenu() {
  const [item, focused] = [document.querySelector(MENU_ITEM), document.activeElement];
  if (item && focused.matches('[data-testid="stMenuButton"] [aria-expanded="true"]')) {
    menuButton = focused;
    item.focus({ preventScroll: true });
  } else if (!item && menuButton) {
    if (focused === document.body) menuButton.focus({ preventScroll: true });
    menuButton = null;
  }
}

function watch() {
  let due = false;
  const mend = () => {
    due = false;
    speakPlainly();
    focusMenu();
  };
  const changes = { subtree: true, childList: true, attributeFilter: ["aria-label"] };
  new MutationObserver(() => (due ||= requestAnimationFrame(mend))).observe(document.body, changes);
  mend();
}

export default function ({ data: { page } }) {
  const before = window.mosaPage;
  window.mosaPage = page;
  if (before === undefined) watch();
  // A page would otherwise open as far down as the last one was scrolled.
  else if (before !== page) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
}
