// The consult's controls. They report what was entered; Python sends back each result as finished HTML.

const PATIENCE_MS = 1500;
const WIDEST_CHART = 960;

class Consult {
  constructor(root, data) {
    this.root = root;
    this.fresh = data.fresh;
    this.state = data.state;
    this.latest = this.asked = data.serial;
    this.awaited = [];
    this.shown = {};
    root.innerHTML = data.controls;
    root.addEventListener("input", (event) => this.enter(event.target));
    root.addEventListener("focusout", () => setTimeout(() => this.showControls()));
    root.addEventListener("submit", (event) => event.preventDefault());
    root.addEventListener("keydown", (event) => this.moveBetweenTabs(event));
    root.addEventListener("click", (event) => {
      const button = event.target.closest("[data-action]");
      if (button) this.act(button.dataset.action, button.value);
    });
    new ResizeObserver(() => this.resize()).observe(this.find(".results"));
    this.showControls();
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  enter(input) {
    const { name, value } = input;
    const { state } = this;
    if (input.validity.badInput || Math.abs(value) > 1e15) return;
    if (name.startsWith("value-")) state.values[name.slice(6)] = value === "" ? null : Number(value);
    else if (name === "goal") [state.direction, state.threshold] = value.split(":");
    else if (name === "direction") state.direction = value;
    else if (name === "sources") state.sources = input.checked;
    else if (value !== "") state[name] = Number(value);
    this.changed();
  }

  act(action, value) {
    const { state } = this;
    if (action === "print" || action === "download" || action === "copy") {
      // Waits for the result of what is entered now, never handing out an earlier one.
      this.onceCurrent = () => this[action]();
    }
    if (action === "view") state.view = value;
    if (action === "pin") state.pinned = state.pinned ? null : [...state.values];
    if (action === "unknown") state.values[value] = state.values[value] === null ? this.fresh.values[value] : null;
    if (action === "clear") this.state = structuredClone(this.fresh);
    this.changed();
  }

  moveBetweenTabs(event) {
    const tab = event.target.closest("[role=tab]");
    const next = tab?.[{ ArrowRight: "nextElementSibling", ArrowLeft: "previousElementSibling" }[event.key]];
    next?.focus();
    next?.click();
  }

  resize() {
    const width = Math.min(Math.round(this.find(".results").clientWidth), WIDEST_CHART);
    if (width > 0 && width !== this.width) {
      this.width = width;
      this.find("[data-part=summary]").style.minHeight = "";
      this.changed();
    }
  }

  changed() {
    this.latest += 1;
    this.root.ariaBusy = true;
    this.find("[data-status]").textContent = "";
    this.showControls();
    this.ask();
  }

  // With two questions under way, Python works while the browser draws, and a drag never builds a queue.
  ask() {
    if (this.asked === this.latest || this.awaited.length === 2) return;
    this.asked = this.latest;
    this.awaited.push(this.asked);
    this.report("request", { serial: this.asked, width: this.width, state: structuredClone(this.state) });
    this.timer ??= setTimeout(() => this.fallBehind(), PATIENCE_MS);
  }

  fallBehind() {
    this.root.classList.add("behind");
    this.awaited = [];
  }

  receive(data) {
    this.results = data.results;
    for (const part of this.root.querySelectorAll("[data-part]")) {
      const html = data.results[part.dataset.part];
      if (html !== this.shown[part.dataset.part]) part.innerHTML = this.shown[part.dataset.part] = html;
    }
    // The text above the chart may grow but never shrinks back, so that the chart does not bounce.
    const summary = this.find("[data-part=summary]");
    summary.style.minHeight = `${summary.getBoundingClientRect().height}px`;
    for (const tools of this.root.querySelectorAll("[data-view]")) tools.hidden = tools.dataset.view !== data.state.view;
    this.awaited = this.awaited.filter((serial) => serial > data.serial);
    clearTimeout(this.timer);
    this.timer = data.serial < this.latest ? setTimeout(() => this.fallBehind(), PATIENCE_MS) : null;
    if (data.serial < this.latest) return this.ask();
    this.root.classList.remove("behind");
    this.root.removeAttribute("aria-busy");
    if (this.results.handout) this.onceCurrent?.();
    this.onceCurrent = null;
  }

  showControls() {
    const { state } = this;
    const values = { ...state, goal: `${state.direction}:${state.threshold}` };
    state.values.forEach((value, position) => (values[`value-${position}`] = value));
    for (const input of this.root.querySelectorAll("[name]")) {
      const value = values[input.name];
      input.classList.toggle("unset", value === null);
      if (input.type === "checkbox") input.checked = value;
      else if (!(input.type === "number" && input.matches(":focus"))) input.value = value ?? "";
    }
    for (const button of this.root.querySelectorAll("[data-action=unknown]")) {
      button.ariaPressed = state.values[button.value] === null;
    }
    for (const tab of this.root.querySelectorAll("[role=tab]")) {
      tab.ariaSelected = tab.value === state.view;
      tab.tabIndex = tab.value === state.view ? 0 : -1;
    }
    this.find("#panel").setAttribute("aria-labelledby", `tab-${state.view}`);
    this.find("[data-action=pin]").textContent = state.pinned ? "Unpin" : "Pin";
  }

  download() {
    const url = URL.createObjectURL(new Blob([this.results.handout], { type: "text/html" }));
    Object.assign(document.createElement("a"), { href: url, download: "handout.html" }).click();
    setTimeout(() => URL.revokeObjectURL(url), 10_000);
  }

  print() {
    const frame = Object.assign(document.createElement("iframe"), { title: "Handout", srcdoc: this.results.handout });
    frame.style.cssText = "position: fixed; width: 0; height: 0; border: 0";
    frame.onload = () => {
      frame.contentWindow.onafterprint = () => setTimeout(() => frame.remove());
      frame.contentWindow.print();
    };
    this.root.append(frame);
  }

  async copy() {
    const status = this.find("[data-status]");
    try {
      await navigator.clipboard.writeText(this.results.note);
      status.textContent = "Copied.";
    } catch {
      status.textContent = "This browser does not allow it. Select the note below and copy it.";
    }
  }
}

// Called again with each answer from Python.
export default function ({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".och");
  root.consult ??= new Consult(root, data);
  root.consult.report = setStateValue;
  root.consult.receive(data);
}
