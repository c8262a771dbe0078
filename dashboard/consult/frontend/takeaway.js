// What leaves the consult: the handout, on paper or as a file, and the note.

const NO_HANDOUT = "<p>There is no result to print yet. Check the values on screen, then print again.</p>";
const ON_SCREEN_ONLY = new Set(["view", "outcome", "pinned", "along", "sources", "clinician", "width"]);

// What the browser prints in place of the page: see heading.css. It is never an earlier patient's handout.
class Paper {
  constructor() {
    document.querySelector(".och-paper")?.remove();
    const holder = Object.assign(document.createElement("div"), { className: "och-paper", hidden: true });
    this.sheet = document.body.appendChild(holder).attachShadow({ mode: "closed" });
    this.follow(null);
  }

  name(entries) {
    return JSON.stringify(entries, Object.keys(entries).filter((key) => !ON_SCREEN_ONLY.has(key)).sort());
  }

  keep(handout, entries) {
    this.kept = { handout, name: this.name(entries) };
  }

  isFor(entries) {
    return this.kept?.name === this.name(entries);
  }

  // Returns the handout of these entries, if that is at hand.
  follow(entries) {
    const handout = entries && this.isFor(entries) ? this.kept.handout : null;
    if (handout !== this.laidOut) this.sheet.innerHTML = handout ?? NO_HANDOUT;
    return (this.laidOut = handout);
  }
}

function downloadHandout(handout) {
  const url = URL.createObjectURL(new Blob([handout], { type: "text/html" }));
  Object.assign(document.createElement("a"), { href: url, download: "handout.html" }).click();
  setTimeout(() => URL.revokeObjectURL(url), 10_000);
}

async function copyNote(note, status) {
  try {
    await navigator.clipboard.writeText(note);
    status.textContent = "Copied.";
  } catch {
    status.textContent = "This browser does not allow it. Turn on “For the clinician”, then select the note and copy it.";
  }
}
