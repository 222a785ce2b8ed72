// The tracks in their field of view, with zoom, the ID under the pointer, the axis, and the doubtful tracks marked.

import { button, count, el, fill, hint, rounded } from "./dom.js";
import { menu } from "./form.js";

const COLOURS = ["#0072B2", "#009E73", "#56B4E9", "#7a8ca3"];
const MARKS = {
  jump: { colour: "#D55E00", sign: "✕", words: "jumps" },
  immobile: { colour: "#1c2430", sign: "□", words: "never moves" },
  doubled: { colour: "#b0407f", sign: "○", words: "is doubled" },
};
const AXIS_LENGTH = 8;
const AXES_APART = 28;

export function showField(place, drawing) {
  const canvas = el("canvas", { tabIndex: 0, role: "img", "aria-label": "The tracks. Zoom with plus and minus, and move with the arrow keys." });
  const tip = el("div", { className: "tip", hidden: true, role: "status" });
  const marks = el("div", { className: "marks" });
  const view = new View(canvas, tip, drawing);
  const chooseMovie = (movie) => {
    view.showMovie(Number(movie));
    fill(marks, view.marks.map((mark) => {
      const { sign, words, colour } = MARKS[mark.kind];
      const text = ` Track ${drawing.tracks[mark.track].id} ${words}${mark.kind === "jump" ? ` at frame ${mark.frame}` : ""}`;
      return button([el("b", { style: `color: ${colour}` }, sign), text], () => view.goTo(drawing.tracks[mark.track], mark.frame), "small");
    }));
  };
  const search = el("input", { type: "search", placeholder: "Find an ID", "aria-label": "Find a track by its ID", onchange: () => view.find(search.value.trim()) });
  const axes = el("input", { type: "checkbox", checked: true, onchange: () => view.showAxes(axes.checked) });
  const movies = drawing.movies.length > 1 && menu(drawing.movies.map((name, n) => [String(n), name]), String(drawing.tracks[0].movie), chooseMovie);
  if (movies) movies.setAttribute("aria-label", "Movie");
  const tool = (text, label, action) => Object.assign(button(text, action, "small"), { ariaLabel: label });
  const picked = drawing.tracks.length < drawing.total ? `${count(drawing.tracks.length)} of the ${count(drawing.total)} tracks are drawn; all are analyzed. ` : "";
  fill(place,
    el("div", { className: "tools" }, el("h2", {}, "The tracks"), movies, drawing.axis && el("label", {}, axes, " Axes"), search,
      tool("+", "Zoom in", () => view.zoom(1.5)), tool("−", "Zoom out", () => view.zoom(1 / 1.5)), tool("All", "Show all", () => view.fit())),
    el("div", { className: "canvas" }, canvas, tip),
    hint(`${picked}Scroll to zoom, drag to move, and point at a track for its ID.${drawing.axis ? " The orange strokes are the cells' axes: zoom in, and check that they suit the paths." : ""}`),
    marks);
  chooseMovie(drawing.tracks[0].movie);
  new ResizeObserver(() => view.resize()).observe(canvas);
}

class View {
  constructor(canvas, tip, drawing) {
    Object.assign(this, { canvas, tip, drawing, axes: true, chosen: null });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => (event.buttons ? this.move(event.movementX, event.movementY) : this.point(event.offsetX, event.offsetY));
    canvas.onpointerleave = () => this.choose(null);
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (step) this.move(...step);
      if (factor) this.zoom(factor);
      if (step || factor) event.preventDefault();
    };
  }

  get width() { return this.canvas.clientWidth; }
  get height() { return this.canvas.clientHeight; }

  showMovie(movie) {
    this.tracks = this.drawing.tracks.filter((track) => track.movie === movie);
    this.marks = this.drawing.marks.filter((mark) => this.drawing.tracks[mark.track].movie === movie);
    this.fit();
  }

  showAxes(shown) {
    this.axes = shown;
    this.redraw();
  }

  resize() {
    if (this.width && this.width !== this.fittedWidth) this.fit();
  }

  fit(tracks = this.tracks) {
    const [left, right, top, bottom] = ["x", "y"].flatMap((axis) => [Math.min, Math.max].map((pick) =>
      pick(...tracks.map((track) => pick(...track[axis])))));
    this.scale = 0.9 * Math.min(this.width / (right - left || 1), this.height / (bottom - top || 1));
    this.centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
    this.fittedWidth = this.width;
    this.choose(null);
    this.redraw();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.centre.x += ((x - this.width / 2) / this.scale) * (1 - 1 / factor);
    this.centre.y += ((y - this.height / 2) / this.scale) * (1 - 1 / factor);
    this.scale *= factor;
    this.move(0, 0);
  }

  move(x, y) {
    this.centre.x -= x / this.scale;
    this.centre.y -= y / this.scale;
    this.tip.hidden = true;
    this.redraw();
  }

  screenX(x) { return (x - this.centre.x) * this.scale + this.width / 2; }
  screenY(y) { return (y - this.centre.y) * this.scale + this.height / 2; }

  find(id) {
    const track = this.tracks.find((each) => each.id === id || each.id.endsWith(`/${id}`));
    if (track) this.goTo(track, track.frame[0]);
    else if (id) this.say(`No track ${id} is drawn here.`, 8, 8);
  }

  goTo(track, frame) {
    const whole = this.scale;
    this.fit([track]);
    this.scale = Math.min(this.scale * 0.7, whole * 40);
    this.choose(track, Math.max(track.frame.indexOf(frame), 0));
    this.redraw();
  }

  point(x, y) {
    const place = { x: (x - this.width / 2) / this.scale + this.centre.x, y: (y - this.height / 2) / this.scale + this.centre.y };
    let nearest = { distance: (14 / this.scale) ** 2, track: null };
    for (const track of this.tracks) {
      for (let n = 0; n < track.x.length; n++) {
        const distance = (track.x[n] - place.x) ** 2 + (track.y[n] - place.y) ** 2;
        if (distance < nearest.distance) nearest = { distance, track, n };
      }
    }
    this.choose(nearest.track, nearest.n);
  }

  choose(track, n) {
    this.tip.hidden = true;
    if (track) this.say(`Track ${track.id}, frame ${track.frame[n]}`, this.screenX(track.x[n]) + 12, this.screenY(track.y[n]) - 30);
    if (track !== this.chosen) this.redraw();
    this.chosen = track;
  }

  say(text, x, y) {
    Object.assign(this.tip, { textContent: text, hidden: false });
    this.tip.style.left = `${Math.max(0, Math.min(x, this.width - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${Math.max(0, y)}px`;
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => {
      this.pending = 0;
      this.draw();
    });
  }

  draw() {
    const { width, height } = this;
    if (!width) return;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = "round";
    const place = { x: (x) => (x - this.centre.x) * this.scale + width / 2, y: (y) => (y - this.centre.y) * this.scale + height / 2 };
    if (this.axes && this.drawing.axis) this.drawAxes(pen, place, width, height);
    this.tracks.forEach((track, n) => drawPath(pen, place, track, COLOURS[n % COLOURS.length], 1.2));
    if (this.chosen) drawPath(pen, place, this.chosen, "#1c2430", 2.2);
    for (const mark of this.marks) {
      Object.assign(pen, { fillStyle: MARKS[mark.kind].colour, font: "bold 20px sans-serif", textAlign: "center", textBaseline: "middle" });
      pen.fillText(MARKS[mark.kind].sign, place.x(mark.x), place.y(mark.y));
    }
    const length = 10 ** Math.floor(Math.log10(width / 3 / this.scale));
    Object.assign(pen, { fillStyle: "#1c2430", font: "12px sans-serif", textAlign: "left", textBaseline: "bottom" });
    pen.fillRect(10, height - 10, length * this.scale, 3);
    pen.fillText(`${rounded(length)} ${this.drawing.unit}`, 10, height - 13);
  }

  /** At most one axis in each square of the screen, so that they can be told apart at any zoom. */
  drawAxes(pen, place, width, height) {
    const taken = new Set();
    Object.assign(pen, { strokeStyle: "#E69F00", fillStyle: "#E69F00", lineWidth: 1.3 });
    pen.beginPath();
    for (const track of this.tracks) {
      track.angle.forEach((angle, n) => {
        const x = place.x(track.x[n]);
        const y = place.y(track.y[n]);
        const square = Math.floor(x / AXES_APART) + 1000 * Math.floor(y / AXES_APART);
        if (angle === null || x < 0 || y < 0 || x > width || y > height || taken.has(square)) return;
        taken.add(square);
        const along = { x: AXIS_LENGTH * Math.cos(angle), y: AXIS_LENGTH * Math.sin(angle) };
        pen.moveTo(x - along.x, y - along.y);
        pen.lineTo(x + along.x, y + along.y);
        if (this.drawing.axis === "vector") pen.fillRect(x + along.x - 2, y + along.y - 2, 4, 4);
      });
    }
    pen.stroke();
  }
}

function drawPath(pen, place, track, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth });
  pen.beginPath();
  track.x.forEach((x, n) => pen.lineTo(place.x(x), place.y(track.y[n])));
  if (track.x.length === 1) pen.arc(place.x(track.x[0]), place.y(track.y[0]), 1, 0, 7);
  pen.stroke();
}
