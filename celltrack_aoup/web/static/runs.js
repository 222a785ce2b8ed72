// A task's long run and its result. Both outlast a reload, and a result stays, marked, when its entries change.

import { el, fill } from "./dom.js";
import { changed, keep, state } from "./state.js";

const OUTDATED = "You have changed something since these results were made, so they may no longer hold. Run again before you use them.";

export class Runs {
  /** `entries` gives the task's form, `show` draws a result in `results`, and `fail` shows a refusal. */
  constructor({ task, tray, progress, results, entries, show, fail }) {
    Object.assign(this, { task, tray, progress, results, entries, show, fail, part: state.parts[task] });
  }

  /** `task` and `form` may name another way to a result of this kind. */
  start(task = this.task, form = this.entries()) {
    const running = (this.part.running = { task });
    keep();
    const started = this.tray.start(task, form);
    started.then((job) => {
      running.job = job;
      keep();
    }, () => {});
    return this.follow(running, started);
  }

  /** After a reload: go on with the run, or show its result. */
  restore() {
    const { running } = this.part;
    if (running?.job) return this.follow(running, Promise.resolve(running.job));
    return running?.task === this.task ? this.start() : this.draw();
  }

  async follow(running, started) {
    fill(this.results);
    let result = null;
    let refusal = null;
    try {
      result = await this.tray.follow(running.task, started, this.progress);
    } catch (error) {
      refusal = error;
    }
    if (this.part.running !== running) return;
    // A reload breaks off the request too, and the job then goes on.
    if (refusal?.code !== "unreachable") delete this.part.running;
    if (result) Object.assign(this.part, { result, outdated: false });
    (result ? changed : keep)();
    if (refusal) this.fail(refusal);
    await this.draw(Boolean(result));
  }

  /** The entries have changed. */
  outdate() {
    const { running } = this.part;
    delete this.part.running;
    this.part.outdated = Boolean(this.part.result);
    changed();
    if (!running) return this.mark();
    this.tray.cancel(running.task);
    this.draw();
  }

  forget() {
    delete this.part.result;
    this.outdate();
    fill(this.results);
  }

  async draw(isNew = false) {
    const { result } = this.part;
    const card = result && (await this.show(result).catch((error) => this.fail(error)));
    if (this.part.running || result !== this.part.result) return;
    fill(this.results, card);
    this.mark();
    if (!card || !isNew) return;
    card.focus({ preventScroll: true });
    card.scrollIntoView();
  }

  mark() {
    const card = this.results.firstElementChild;
    if (!card || !this.part.outdated || card.classList.contains("outdated")) return;
    card.classList.add("outdated");
    card.prepend(el("p", { className: "error", role: "status" }, OUTDATED));
  }
}
