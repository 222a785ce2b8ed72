// The table of cells beside the picture: sort it, find a track in either, and leave tracks out.

import { asOneStop, button, count, el, fill, rounded } from "./dom.js";
import { MARKS } from "./view.js";

const PAGE = 200;

export class CellTable {
  /** `onPoint` and `onChoose` get a track, and `onUse` also whether it is to be used. */
  constructor({ onPoint, onChoose, onUse }) {
    Object.assign(this, { onPoint, onChoose, onUse, order: { key: "note", sign: -1 }, length: PAGE });
    this.element = el("div", { className: "scroll cells", onpointerleave: () => onPoint(null) });
  }

  /** Each track has its `marks`, and whether it is `excluded` by hand. */
  show(tracks, units) {
    Object.assign(this, { tracks, units });
    const focused = this.element.contains(document.activeElement) && document.activeElement.ariaLabel;
    const columns = this.columns();
    const { key, sign } = this.order;
    const { value } = columns.find((column) => column.key === key);
    this.sorted = [...tracks].sort((one, other) => sign * compare(value(one), value(other)));
    this.rows = new Map(this.sorted.slice(0, this.length).map((track) => [track, this.row(track, columns)]));
    fill(this.element, el("table", { "aria-label": "Cells" },
      el("thead", {}, el("tr", {}, el("th", {}, "Use"), columns.map((column) => this.heading(column)))),
      el("tbody", {}, [...this.rows.values()])),
    tracks.length > this.length && button(`Show all ${count(tracks.length)} tracks`, () => this.showAll(), "quiet small"));
    asOneStop(this.element, "input");
    this.highlight(this.chosen);
    if (focused) [...this.element.querySelectorAll("[aria-label]")].find(({ ariaLabel }) => ariaLabel === focused)?.focus({ preventScroll: true });
  }

  showAll() {
    this.length = Infinity;
    this.show(this.tracks, this.units);
  }

  columns() {
    const { length, speed } = this.units;
    const number = (key, title, meaning) => ({ key, title, meaning, value: (track) => track[key], text: (track) => rounded(track[key]) });
    return [
      { key: "id", title: "Track", meaning: "Its ID in your file.", value: ({ name }) => name },
      { ...number("spots", "Spots", "In how many frames it was seen."), text: ({ spots }) => count(spots) },
      number("speed", `Speed (${speed})`, "The length of its path over its time."),
      number("distance", `Net distance (${length})`, "From its first spot to its last."),
      number("longest_step", `Longest step (${length})`, "From one spot to the next."),
      { key: "note", title: "Note", meaning: "What is odd about it.", value: ({ marks }) => marks.length, text: note },
    ];
  }

  heading({ key, title, meaning }) {
    const isSorted = this.order.key === key;
    const sort = () => {
      this.order = { key, sign: isSorted ? -this.order.sign : key === "id" ? 1 : -1 };
      this.show(this.tracks, this.units);
    };
    return el("th", { "aria-sort": isSorted ? (this.order.sign > 0 ? "ascending" : "descending") : "none" },
      el("button", { type: "button", className: "quiet", title: meaning, ariaLabel: `Sort by ${title}`, onclick: sort }, title));
  }

  row(track, columns) {
    const use = el("input", {
      type: "checkbox", checked: !track.excluded, ariaLabel: `Use track ${track.name}`,
      onclick: (event) => event.stopPropagation(), onchange: () => this.onUse(track, use.checked),
    });
    const className = [track.marks.length && "odd", !track.isUsed && "unused"].filter(Boolean).join(" ");
    return el("tr", { className, onpointerenter: () => this.onPoint(track), onclick: () => this.onChoose(track) },
      el("td", {}, use), columns.map(({ value, text = value }) => el("td", {}, text(track))));
  }

  highlight(track) {
    this.chosen = track;
    for (const [own, row] of this.rows) row.classList.toggle("chosen", own.id === track?.id);
  }

  /** Bring a track's row into view, without moving the page. */
  reveal(track) {
    if (!this.rows.has(track)) this.showAll();
    this.highlight(track);
    this.element.scrollTop = this.rows.get(track).offsetTop - this.element.clientHeight / 2;
  }
}

const inNaturalOrder = new Intl.Collator("en", { numeric: true });
const compare = (one, other) => (typeof one === "string" ? inNaturalOrder.compare(one, other) : one - other);

function note({ marks, isUsed, excluded }) {
  const kinds = [...new Set(marks.map(({ kind }) => kind))];
  return [...kinds.map((kind) => `${MARKS[kind].sign} ${MARKS[kind].words}`), !isUsed && (excluded ? "left out" : "not used")].filter(Boolean).join(", ");
}
