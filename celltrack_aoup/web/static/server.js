// Talking to the local server: this tab's session, its uploads and its jobs.

import { button, el, fill, hint } from "./dom.js";

const GONE = "The program behind this page has stopped. Start it again with its icon, or with celltrack-aoup app.";

/** What the server refused, with the option that would mend it. */
export class Refusal extends Error {
  constructor({ message, code, option, choices }) {
    super(message);
    Object.assign(this, { code, option, choices: choices ?? [] });
  }
}

export async function request(method, path, body) {
  const response = await fetch(path, { method, body }).catch(() => {
    throw new Refusal({ message: GONE });
  });
  const answer = await response.json().catch(() => ({ error: { message: GONE } }));
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

export const session = await request("POST", "sessions");
const base = `sessions/${session.session}`;
export const resultAddress = (folder, name) => `${base}/results/${folder}/${name}`;

addEventListener("pagehide", (event) => event.persisted || navigator.sendBeacon(`${base}/close`));

/** A bar with a label and a way to cancel, in `place`. */
function progressIn(place, cancel) {
  const label = el("span", { role: "status" }, "Starting");
  const bar = el("progress", { max: 1, "aria-label": "Progress" });
  const early = hint("");
  fill(place, el("div", { className: "card progress" }, label, bar, button("Cancel", cancel), early));
  return (state) => {
    label.textContent = state.label;
    if (typeof state.share === "number") bar.value = state.share;
    else bar.removeAttribute("value");
    early.textContent = (state.early ?? []).join("\n");
  };
}

/** The files and the jobs of one task. A new job ends the one before it. */
export class Tray {
  constructor(name) {
    this.address = `${base}/${name}`;
    this.queue = Promise.resolve();
    this.shownBy = new Map();
  }

  /** Send the files one by one. Resolves to false if the user cancelled. */
  async upload(files, place) {
    const tooLarge = files.find(({ file }) => file.size > session.limit);
    if (tooLarge) throw new Refusal({ message: `${tooLarge.name} is larger than the ${session.limit / 1e9} GB that the page takes. Use the command for it.` });
    let sending;
    const show = progressIn(place, () => sending.abort());
    try {
      for (const { file, name } of files) {
        sending = new XMLHttpRequest();
        sending.open("PUT", `${this.address}/files?name=${encodeURIComponent(name)}`);
        sending.responseType = "json";
        sending.upload.onprogress = (event) => show({ label: `Loading ${name}`, share: event.loaded / event.total });
        const outcome = await new Promise((resolve) => {
          sending.onload = sending.onerror = sending.onabort = (event) => resolve(event.type);
          sending.send(file);
        });
        if (outcome === "abort") return false;
        if (sending.status !== 200) throw new Refusal(sending.response?.error ?? { message: `${name} could not be loaded. Drop it again.` });
      }
      return true;
    } finally {
      fill(place);
    }
  }

  remove(name = "") {
    return request("DELETE", `${this.address}/files?name=${encodeURIComponent(name)}`);
  }

  /** Resolves to the task's result, or to null if it was cancelled or overtaken. */
  async run(task, form, place) {
    const started = this.queue.then(() => request("POST", `${this.address}/tasks/${task}`, JSON.stringify(form)));
    this.queue = started.catch(() => {});
    this.latest = started;
    this.shownBy.set(place, started);
    const job = async (method) => request(method, `${base}/jobs/${(await started).job}`);
    const show = progressIn(place, () => job("DELETE").catch(() => {}));
    try {
      for (let pause = 40; ; pause = Math.min(pause * 1.5, 300)) {
        const state = await job("GET");
        if (state.status === "running") show(state);
        else if (state.status === "cancelled" || this.latest !== started) return null;
        else if (state.status === "failed") throw new Refusal(state.error);
        else return state.result;
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
    } finally {
      if (this.shownBy.get(place) === started) fill(place);
    }
  }
}
