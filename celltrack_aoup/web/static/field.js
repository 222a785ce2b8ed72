// The tracks in their field of view, linked to the table of cells, and what the user leaves out of them.

import { CellTable } from "./cells.js";
import { asOneStop, button, count, el, fill, hint, small } from "./dom.js";
import { menu, placeOption } from "./form.js";
import { MARKS, View } from "./view.js";

const DIRECTIONS = { right: 0, down: 90, left: 180, up: 270 };
const DRAWING = {
  region: { button: "Keep a region", how: "Drag a rectangle around the part that you want to keep." },
  wound_line: { button: "Draw the wound", how: "Drag a line along the middle of the wound." },
  centre: { button: "Set the centre", how: "Click the centre." },
};
const MICROMETRES = { nm: 1e-3, mm: 1e3 };

/** The IDs in the text of "Tracks to leave out". One that holds a comma stands in quotation marks. */
const parseIds = (text = "") => [...text.matchAll(/"((?:[^"]|"")*)"|[^,\s][^,]*/g)].map(([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain.trim());
const writtenIds = (ids) => ids.map((id) => (/[,"]/.test(id) ? `"${id.replaceAll('"', '""')}"` : id)).join(",");

const coordinate = (text) => parseFloat(text) * (MICROMETRES[text.trim().slice(-2)] ?? 1);

function parseRegion(text = "") {
  const ranges = text.split(",").map((range) => range.split(":"));
  if (ranges.length !== 2 || ranges.some((ends) => ends.length !== 2)) return null;
  const number = (end, open) => (end.trim() ? coordinate(end) : open);
  return [-Infinity, Infinity].map((open, n) => ({ x: number(ranges[0][n], open), y: number(ranges[1][n], open) }));
}

function parseDirection(text = "") {
  const degrees = DIRECTIONS[text.trim().toLowerCase()] ?? parseFloat(text);
  return Number.isFinite(degrees) ? (degrees * Math.PI) / 180 : null;
}

export class Field {
  /** `options` gives those of the movie on show, and `curate` changes its `exclude_tracks`, `region`, `wound_line` or `centre`. */
  constructor(place, { options, curate }) {
    Object.assign(this, { place, options, curate, history: [] });
    this.canvas = el("canvas", { tabIndex: 0, role: "img" });
    this.tip = el("div", { className: "tip", hidden: true, role: "status" });
    this.view = new View(this.canvas, this.tip, { onPick: (track) => this.table.reveal(track), onDrawn: (option, points) => this.takeDrawn(option, points) });
    this.table = new CellTable({
      onPoint: (track) => this.view.choose(track, 0),
      onChoose: (track) => this.goTo(track, track.frame[0]),
      onUse: (track, isUsed) => this.use([track], isUsed),
    });
    this.tools = el("div", { className: "tools" });
    this.marks = el("div", { className: "marks" });
    this.curation = el("div", { className: "tools curation" });
    this.help = hint("");
    new ResizeObserver(() => this.view.resize()).observe(this.canvas);
  }

  /** `source` names what was drawn. While it stays the same, so do the zoom and the steps to undo. */
  show(drawing, source) {
    const isSame = Boolean(this.drawing) && source === this.source && drawing?.total === this.drawing.total && drawing.units.length === this.drawing.units.length
      && drawing.tracks[0].x[0] === this.drawing.tracks[0].x[0];
    if (source !== this.source) this.history = [];
    Object.assign(this, { drawing, source });
    if (!drawing) return fill(this.place, el("h2", {}, "The tracks"), hint("They are drawn here once the file can be read."));
    if (!isSame) {
      this.movie = drawing.tracks[0].movie;
      this.showTools();
      fill(this.place, this.tools, el("div", { className: "canvas" }, this.canvas, this.tip), this.help, this.marks, this.table.element, this.curation);
    }
    this.refresh(isSame);
  }

  showTools() {
    const { drawing, view } = this;
    const search = el("input", { type: "search", placeholder: "Find an ID", "aria-label": "Find a track by its ID", onchange: () => this.find(search.value.trim()) });
    const axes = el("input", { type: "checkbox", checked: view.axes, onchange: () => view.showAxes(axes.checked) });
    const movies = drawing.movies.length > 1 && menu(drawing.movies.map((name, n) => [String(n), name]), String(this.movie), (movie) => {
      this.movie = Number(movie);
      this.refresh(false);
    });
    if (movies) movies.setAttribute("aria-label", "Movie");
    fill(this.tools, el("h2", {}, "The tracks"), movies, drawing.axis && el("label", {}, axes, " Axes"), search,
      small("+", "Zoom in", () => view.zoom(1.5)), small("−", "Zoom out", () => view.zoom(1 / 1.5)), small("All", "Show all", () => view.fit()));
  }

  /** Draw all that follows from the options. */
  refresh(keepsPlace = true) {
    const { drawing } = this;
    if (!drawing) return;
    const options = this.options();
    const ids = new Set(parseIds(options.exclude_tracks));
    for (const track of drawing.tracks) {
      const excluded = ids.has(track.id) || ids.has(track.named_by);
      Object.assign(track, { excluded, isUsed: !excluded && (track.used || Boolean(track.named_by)), marks: [] });
    }
    const marks = drawing.marks.filter(({ track, partner }) => drawing.tracks[track].isUsed && (partner === null || drawing.tracks[partner].isUsed));
    marks.forEach((mark) => drawing.tracks[mark.track].marks.push(mark));
    this.tracks = drawing.tracks.filter(({ movie }) => movie === this.movie);
    const ownMarks = marks.filter(({ track }) => drawing.tracks[track].movie === this.movie);
    const direction = parseDirection(options.direction);
    const cue = this.cue();
    this.view.show({ cue, showsStarts: Boolean(placeOption(options.direction)), tracks: this.tracks, marks: ownMarks, unit: drawing.units.length, axis: drawing.axis, region: parseRegion(options.region), direction }, keepsPlace);
    this.canvas.ariaLabel = `The tracks${direction === null ? "" : `, with an arrow for the gradient (${options.direction})`}${cue ? `, with the ${cue.label}` : ""}. Zoom with plus and minus, and move with the arrow keys.`;
    this.table.show(this.tracks, drawing.units);
    this.showMarks(ownMarks);
    this.showCuration(ids.size, options.region);
  }

  /** For each movie, the text of the line or centre that the user gave. One entry holds for all. */
  givenPlaces(option) {
    const entries = (this.options()[option] ?? "").split(";").map((entry) => entry.trim());
    return this.drawing.movies.map((_, movie) => entries[entries.length > 1 ? movie : 0] ?? "");
  }

  /** The `points` and the `label` of the line or centre of the movie on show; null without one. */
  cue() {
    const option = placeOption(this.options().direction);
    const given = option && this.givenPlaces(option)[this.movie];
    const known = this.drawing.geometry[this.movie];
    const [x, y, x2, y2] = (given ? given.split(",").map(coordinate) : known?.found && known[option]) || [];
    const points = option === "centre" ? [{ x, y }] : [{ x, y }, { x: x2, y: y2 }];
    return points.flatMap(Object.values).every(Number.isFinite) ? { points, label: `${option.replace("_", " ")} (${given ? "given" : "found"})` } : null;
  }

  showMarks(marks) {
    fill(this.marks, marks.map((mark) => {
      const track = this.drawing.tracks[mark.track];
      const { sign, words, colour } = MARKS[mark.kind];
      const text = ` Track ${track.name} ${words}${mark.kind === "jump" ? ` at frame ${mark.frame}` : ""}`;
      return button([el("b", { style: `color: ${colour}` }, sign), text], () => this.goTo(track, mark.frame), "small");
    }));
    asOneStop(this.marks, "button");
  }

  showCuration(excluded, region) {
    const { drawing, view } = this;
    const picked = drawing.tracks.length < drawing.total ? `${count(drawing.tracks.length)} of the ${count(drawing.total)} tracks are shown; all are analyzed. ` : "";
    this.help.textContent = DRAWING[view.asked]?.how
      ?? `${picked}Scroll to zoom, drag to move, and click a track for its row.${view.showsStarts ? " Black dots are where the tracks start." : ""}${drawing.axis ? " Orange dashes are the cells' axes: check that they point as in your images." : ""}`;
    const draw = (option) => Object.assign(button(DRAWING[option].button, () => {
      view.askFor(view.asked === option ? null : option);
      this.showCuration(excluded, region);
      this.canvas.scrollIntoView({ block: "nearest" });
    }, "small"), { ariaPressed: view.asked === option });
    const place = placeOption(this.options().direction);
    fill(this.curation,
      el("span", { className: "hint" }, excluded ? `${count(excluded)} left out by hand` : "Untick a track to leave it out."),
      this.doubles().length > 0 && button("Leave out the doubles", () => this.use(this.doubles(), false), "small"),
      place && draw(place),
      draw("region"),
      region && button("Whole field", () => this.change("region", ""), "small"),
      Object.assign(button("Undo", () => this.undo(), "small"), { disabled: !this.history.length }));
  }

  /** Of each pair that moves as one, the shorter track. */
  doubles() {
    const { marks = [], tracks } = this.drawing ?? {};
    const pairs = marks.filter(({ track, partner }) => partner !== null && track < partner).map(({ track, partner }) => [tracks[track], tracks[partner]]);
    return [...new Set(pairs.filter((pair) => pair.every(({ isUsed }) => isUsed)).map(([one, other]) => (one.spots < other.spots ? one : other)))];
  }

  use(tracks, isUsed) {
    const own = new Set(tracks.flatMap(({ id, named_by }) => [id, named_by]));
    const others = parseIds(this.options().exclude_tracks).filter((id) => !own.has(id));
    this.change("exclude_tracks", writtenIds(isUsed ? others : [...others, ...tracks.map(({ id }) => id)]));
  }

  takeDrawn(option, points) {
    // A pixel of the screen sets how many digits mean something.
    const digits = Math.min(Math.max(Math.ceil(Math.log10(this.view.scale)), 0), 12);
    this.view.askFor(null);
    if (option === "region") {
      const range = (axis) => points.map((corner) => corner[axis]).sort((one, other) => one - other).map((end) => end.toFixed(digits)).join(":");
      return this.change(option, `${range("x")},${range("y")}`);
    }
    // A click has no z, so a centre keeps the one that it had.
    const z = this.drawing.geometry[this.movie]?.centre?.slice(2) ?? [];
    const places = this.givenPlaces(option);
    places[this.movie] = [...points.flatMap(({ x, y }) => [x.toFixed(digits), y.toFixed(digits)]), ...(option === "centre" ? z : [])].join();
    this.change(option, places.join(";"));
  }

  change(name, value) {
    this.history.push([name, this.options()[name] ?? ""]);
    this.curate(name, value);
    this.refresh();
  }

  undo() {
    this.curate(...this.history.pop());
    this.refresh();
  }

  find(id) {
    const track = this.tracks.find(({ name }) => name === id || name.endsWith(`/${id}`));
    if (track) this.goTo(track, track.frame[0]);
    else if (id) this.view.say(`No track ${id} is drawn here.`, 8, 8);
  }

  goTo(track, frame) {
    this.view.goTo(track, frame);
    if (this.table.rows.get(track)?.matches(":hover")) this.table.highlight(track);
    else this.table.reveal(track);
  }
}
