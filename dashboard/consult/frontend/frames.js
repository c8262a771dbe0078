// The results that Python has sent. A frame is the finished HTML for one set of entries, and is filed under all of
// them, so it can be shown for no other patient. Nothing is computed or interpolated here.

const FRAMES_PER_REQUEST = 40;
const FRAMES_KEPT = 400;
const LOST_AFTER_MS = 8000;

class Frames {
  constructor(serial) {
    this.known = new Map();
    this.serial = serial;
  }

  name(entries) {
    const all = { ...entries, width: this.width };
    return JSON.stringify(all, Object.keys(all).sort());
  }

  get(entries) {
    return this.known.get(this.name(entries));
  }

  // Asks for what is missing of `entries` and then of `nearby`. One request at a time, so a drag builds no queue.
  ask(entries, nearby, { tell, handout }) {
    if (this.isWaiting) return;
    const names = new Set([entries, ...nearby].map((each) => this.name(each)));
    const wanted = [...names].filter((name) => !this.known.has(name)).slice(0, FRAMES_PER_REQUEST);
    const current = this.name(entries);
    if (!wanted.length && !handout && !(tell && this.told !== current)) return;
    this.told = current;
    this.isWaiting = true;
    this.serial += 1;
    this.send("request", { serial: this.serial, width: this.width, entries: { ...entries }, wanted, handout });
    this.timer = setTimeout(() => (this.isWaiting = false), LOST_AFTER_MS);
  }

  // Returns the reply's handout, if it has one, with the entries that it is for.
  receive(reply) {
    for (const [name, frame] of Object.entries(reply.frames)) this.known.set(name, frame);
    for (const name of [...this.known.keys()].slice(0, -FRAMES_KEPT)) this.known.delete(name);
    if (reply.serial !== this.serial) return null;
    clearTimeout(this.timer);
    this.isWaiting = false;
    return reply.handout ? [reply.handout, JSON.parse(this.told)] : null;
  }
}
