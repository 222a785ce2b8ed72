// Talking to the local server: this tab's session, its uploads and its jobs.

import { button, el, fill, hint } from "./dom.js";
import { blankState, keep, state } from "./state.js";

const GONE = "The program behind this page has stopped. Start it again with its icon, or with celltrack-aoup app.";
// In milliseconds. A reloading tab lets go of its session well within this time.
const HANDOVER = 1500;

/** What the server refused, with the option that would mend it. */
export class Refusal extends Error {
  constructor({ message, code, option, choices }) {
    super(message);
    Object.assign(this, { code, option, choices: choices ?? [] });
  }
}

export async function request(method, path, body) {
  const response = await fetch(path, { method, body }).catch(() => {
    throw new Refusal({ message: GONE, code: "unreachable" });
  });
  const answer = await response.json().catch(() => ({ error: { message: GONE, code: "unreachable" } }));
  if (!response.ok || (answer.error && !answer.status)) throw new Refusal({ code: `http_${response.status}`, ...answer.error });
  return answer;
}

/** Hold a session for as long as this page lives. Resolves to false if another tab has it, as after "Duplicate tab". */
function claim(name) {
  return new Promise((resolve) => {
    navigator.locks.request(name, { signal: AbortSignal.timeout(HANDOVER) }, () => new Promise(() => resolve(true))).catch(() => resolve(false));
  });
}

async function openSession() {
  const wanted = state.session && (await claim(state.session)) ? state.session : "";
  const opened = await request("POST", `sessions?resume=${wanted}`);
  opened.isResumed = opened.session === wanted;
  if (!opened.isResumed) {
    opened.hasLostWork = Boolean(wanted) && state.unsaved;
    await claim(opened.session);
    Object.assign(state, blankState(), { session: opened.session, uploading: false });
    keep();
  }
  return opened;
}

export const session = await openSession();
export const resultAddress = (folder, name) => `sessions/${session.session}/results/${folder}/${name}`;

addEventListener("pagehide", (event) => event.persisted || navigator.sendBeacon(`sessions/${session.session}/leave?visit=${session.visit}`));

/** A bar with a label and a way to cancel, in `place`. */
function progressIn(place, cancel) {
  const label = el("span", { role: "status" }, "Starting");
  const bar = el("progress", { max: 1, "aria-label": "Progress" });
  const early = hint("");
  fill(place, el("div", { className: "card progress" }, label, bar, button("Cancel", cancel), early));
  return (news) => {
    label.textContent = news.label;
    if (typeof news.share === "number") bar.value = news.share;
    else bar.removeAttribute("value");
    early.textContent = (news.early ?? []).join("\n");
  };
}

/** The files of one view, and its jobs. A new job ends the one before it of the same task. */
export class Tray {
  constructor(name, owner = session.session) {
    this.base = `sessions/${owner}`;
    this.address = `${this.base}/${name}`;
    this.queue = Promise.resolve();
    this.latest = new Map();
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

  /** Resolves to the new job's name. Jobs start in the order in which they are asked for. */
  start(task, form) {
    const body = JSON.stringify(form);
    const started = this.queue.then(async () => (await request("POST", `${this.address}/tasks/${task}`, body)).job);
    this.queue = started.catch(() => {});
    return started;
  }

  /** Resolves to the result of the job whose name is promised, or to null if it was cancelled or overtaken. */
  async follow(task, started, place) {
    this.latest.set(task, started);
    this.shownBy.set(place, started);
    const show = progressIn(place, () => this.cancel(task));
    try {
      for (let pause = 40; ; pause = Math.min(pause * 1.5, 300)) {
        const news = await request("GET", `${this.base}/jobs/${await started}`);
        if (news.status === "cancelled" || this.latest.get(task) !== started) return null;
        if (news.status === "failed") throw new Refusal(news.error);
        if (news.status === "done") return news.result;
        show(news);
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
    } finally {
      if (this.shownBy.get(place) === started) fill(place);
    }
  }

  run(task, form, place) {
    return this.follow(task, this.start(task, form), place);
  }

  cancel(task) {
    const started = this.latest.get(task);
    this.latest.delete(task);
    started?.then((job) => request("DELETE", `${this.base}/jobs/${job}`)).catch(() => {});
  }
}
