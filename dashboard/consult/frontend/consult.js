// The consult's controls. `entries` holds what was entered, by the name of its control. A value that is not yet set
// is absent, and one that is not known is null.

const WIDEST_CHART = 960;
const POSITIONS_PER_KEY = 5;
const TEXT_ENTRIES = /^(direction|choice)/;

class Consult {
  constructor(root, data) {
    this.root = root;
    this.fresh = data.fresh;
    this.wholeViews = data.wholeViews;
    this.entries = data.entries;
    this.frames = new Frames(data.serial);
    this.shown = {};
    this.paper = new Paper();
    // By a box's name, why its text cannot be read. Meanwhile `entries` has a value that is no longer meant.
    this.unreadable = new Map();
    root.innerHTML = data.controls;
    root.addEventListener("input", (event) => this.enter(event.target));
    root.addEventListener("pointerdown", (event) => this.hold(event.target));
    for (const end of ["pointerup", "pointercancel"]) root.addEventListener(end, () => this.hold(null));
    root.addEventListener("change", (event) => event.target === this.slider && this.hold(null));
    root.addEventListener("click", (event) => this.click(event.target));
    root.addEventListener("focusout", () => setTimeout(() => this.showControls()));
    root.addEventListener("submit", (event) => event.preventDefault());
    root.addEventListener("keydown", (event) => this.moveBetweenTabs(event));
    new ResizeObserver(() => this.resize()).observe(this.find(".results"));
    this.showControls();
    if (data.opening) this.show(data.opening);
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  // A value as Python takes it: the patient's own, or the typical one that stands in.
  value(name) {
    return name in this.entries ? this.entries[name] : Number(this.find(`[data-value=${name}]`)?.dataset.typical);
  }

  enter(input) {
    const { name, value } = input;
    const { entries } = this;
    this.unreadable.delete(name);
    this.slider = input.type === "range" ? input : null;
    if (this.slider) entries[name] = sliderValue(input, Number(value));
    else if (name.startsWith("value-") && value.trim() === "") entries[name] = null;
    else if (input.type === "text") this.enterTyped(input);
    else if (name.startsWith("goal-")) this.setGoal(name.slice(5), ...value.split(":"));
    else if (input.type === "checkbox") entries[name] = input.checked;
    else entries[name] = TEXT_ENTRIES.test(name) ? value : Number(value);
    if (!entries.clinician && "clinician" in this.find(`#tab-${entries.view}`).dataset) this.open(entries.outcome, true);
    this.changed();
  }

  enterTyped({ name, value, dataset }) {
    const { number, remedy } = readTyped(value);
    if (remedy) this.unreadable.set(name, `${dataset.label}: “${value}” cannot be read, so there is no result. ${remedy}`);
    else this.entries[name] = number;
  }

  setGoal(outcome, direction, threshold) {
    Object.assign(this.entries, { [`direction-${outcome}`]: direction, [`threshold-${outcome}`]: Number(threshold) });
  }

  open(outcome, onItsPicture) {
    this.entries.outcome = outcome;
    if (onItsPicture) this.entries.view = this.all(".outcomes button")[outcome].dataset.opens;
  }

  hold(target) {
    const wasHeld = this.isHeld;
    this.isHeld = target?.type === "range";
    if (this.isHeld) this.slider = target;
    if (this.isHeld || wasHeld) this.ask();
  }

  click(target) {
    // A click on the handle, which moves nothing, says that the typical value is the patient's too.
    if (target.type === "range" && !(target.name in this.entries)) return this.enter(target);
    const button = target.closest("[data-action]");
    if (button) this.act(button.dataset.action, button.dataset.value ?? button.value);
  }

  act(action, value) {
    const { entries } = this;
    this.slider = null;
    if (action === "view") entries.view = value;
    if (action === "open") this.open(Number(value), true);
    if (action === "outcome") this.open(Number(value), ["curves", "people", ...this.wholeViews].includes(entries.view));
    if (action === "pin" && !this.unreadable.size) {
      entries.pinned = entries.pinned ? null : this.all(".fields .field").map((f) => this.value(f.dataset.value));
    }
    if (action === "unknown") this.unreadable.delete(value);
    if (action === "unknown" && entries[value] === null) delete entries[value];
    else if (action === "unknown") entries[value] = null;
    if (action === "clear") {
      this.entries = { ...this.fresh, clinician: entries.clinician };
      this.unreadable.clear();
      this.frames.known.clear();
    }
    if (action === "open") this.find(`#tab-${entries.view}`).focus({ preventScroll: true });
    this.changed(["print", "download", "copy"].includes(action) ? action : null);
  }

  moveBetweenTabs(event) {
    const tabs = this.all("[role=tab]:not([hidden])");
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const next = tabs.includes(event.target) ? tabs[tabs.indexOf(event.target) + step] : null;
    next?.focus();
    next?.click();
  }

  resize() {
    const width = Math.min(Math.round(this.find(".results").clientWidth), WIDEST_CHART);
    if (width > 0 && width !== this.frames.width) {
      this.frames.width = width;
      this.find("[data-part=summary]").style.minHeight = "";
      this.changed();
    }
  }

  // A `takeaway` waits for the result of what is entered now, and any later change calls it off.
  changed(takeaway = null) {
    this.takeaway = takeaway;
    this.find("[data-status]").textContent = "";
    this.showControls();
    this.update();
  }

  update() {
    const frame = this.frames.get(this.entries);
    this.root.ariaBusy = frame ? null : "true";
    if (frame) this.show(frame);
    const handout = this.paper.follow(this.unreadable.size ? null : this.entries);
    const isReady = this.takeaway === "copy" ? frame : handout;
    if (this.takeaway && isReady) {
      const takeaway = this.takeaway;
      this.takeaway = null;
      if (takeaway === "copy") copyNote(this.find(".note").textContent, this.find("[data-status]"));
      if (takeaway === "download") downloadHandout(handout);
      if (takeaway === "print") window.print();
    }
    this.ask();
  }

  // While a slider is held, all its positions are fetched. Python hears where it came to rest.
  ask() {
    if (!this.frames.width) return;
    const looksAhead = this.slider && (this.isHeld || !this.frames.get(this.entries));
    const { name } = this.slider ?? {};
    const ahead = looksAhead && !this.frames.isWaiting ? valuesFromNearest(this.slider) : [];
    // A key press waits for its own result, so it fetches only a few more.
    const nearby = ahead.slice(0, this.isHeld ? Infinity : POSITIONS_PER_KEY).map((value) => ({ ...this.entries, [name]: value }));
    // The browser's Print cannot wait, so the handout is fetched as soon as the result is on screen.
    const handout = Boolean(!this.isHeld && this.frames.get(this.entries) && !this.paper.isFor(this.entries));
    this.frames.ask(this.entries, nearby, { tell: !this.isHeld, handout });
  }

  receive(reply) {
    const handout = this.frames.receive(reply);
    if (handout) this.paper.keep(...handout);
    if (this.frames.width) this.update();
  }

  show(frame) {
    for (const part of this.all("[data-part]")) {
      const html = frame[part.dataset.part];
      if (html !== this.shown[part.dataset.part]) patch(part, html);
    }
    this.shown = frame;
    for (const tools of this.all("[data-view]")) tools.hidden = tools.dataset.view !== this.entries.view;
    // During a drag, the text above the chart may grow but never shrinks back, so that the chart does not bounce.
    const summary = this.find("[data-part=summary]");
    summary.style.minHeight = this.slider ? `${summary.offsetHeight}px` : "";
  }

  showControls() {
    const { entries } = this;
    for (const input of this.all("[name]")) this.showEntry(input);
    for (const field of this.all(".fields .field")) {
      field.classList.toggle("unset", !(field.dataset.value in entries));
      field.classList.toggle("not-known", entries[field.dataset.value] === null);
    }
    for (const button of this.all("[data-action=unknown]")) button.ariaPressed = entries[button.value] === null;
    const showsAll = this.wholeViews.includes(entries.view);
    for (const aim of this.all(".aim")) aim.hidden = !showsAll && Number(aim.dataset.outcome) !== entries.outcome;
    this.root.classList.toggle("of-all", showsAll);
    const outcomes = this.all(".outcomes button");
    for (const button of outcomes) button.ariaPressed = !showsAll && Number(button.value) === entries.outcome;
    setText(this.find("#tab-curves"), outcomes[entries.outcome].dataset.chart);
    for (const part of this.all("[data-clinician]")) part.hidden = !entries.clinician;
    this.find("[data-patient]").hidden = entries.clinician;
    setText(this.find(".unreadable"), [...this.unreadable.values()].join(" "));
    for (const tab of this.all("[role=tab]")) {
      tab.ariaSelected = tab.value === entries.view;
      tab.tabIndex = tab.value === entries.view ? 0 : -1;
    }
    this.find("#panel").setAttribute("aria-labelledby", `tab-${entries.view}`);
    setText(this.find("[data-action=pin]"), entries.pinned ? "Unpin" : "Pin");
  }

  showEntry(input) {
    const { name, type } = input;
    const { entries } = this;
    let value = this.value(name) ?? "";
    if (type === "checkbox") return void (input.checked = value);
    if (type === "text") input.ariaInvalid = this.unreadable.has(name);
    if (type === "text" && (this.unreadable.has(name) || input.getRootNode().activeElement === input)) return;
    if (type === "select-one" && name.startsWith("value-") && !(name in entries)) value = "typical";
    if (name.startsWith("goal-")) value = `${entries[`direction-${name.slice(5)}`]}:${entries[`threshold-${name.slice(5)}`]}`;
    if (input.dataset.stops) {
      value = stopsOf(input).findIndex(([time]) => time === entries[name]);
      setText(input.parentElement.querySelector("output"), (input.ariaValueText = stopsOf(input)[value][1]));
    }
    if (input.value !== String(value)) input.value = value;
  }
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Called again with each reply from Python.
export default function ({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".och");
  root.consult ??= new Consult(root, data);
  root.consult.frames.send = setStateValue;
  root.consult.receive(data);
}
