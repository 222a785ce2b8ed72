// The canvas with the tracks: zooming, moving, pointing at a track, and drawing a region, a wound or a centre.

import { rounded } from "./dom.js";

export const MARKS = {
  jump: { colour: "#D55E00", sign: "✕", words: "jumps" },
  immobile: { colour: "#1c2430", sign: "□", words: "never moves" },
  doubled: { colour: "#b0407f", sign: "○", words: "is doubled" },
};
const COLOURS = ["#0072B2", "#009E73", "#56B4E9", "#7a8ca3"];
const UNUSED = "#d3d7dc";
const ARROW = "#7b2d8e";
// In pixels of the screen.
const AXIS_LENGTH = 8;
const AXES_APART = 28;
const CLICK = 4;
const CROSS = 12;
const FAR = 1e5;

export class View {
  /** `onPick` gets a track that was clicked, and `onDrawn` the option that was asked for and the points that were drawn. */
  constructor(canvas, tip, { onPick, onDrawn }) {
    Object.assign(this, { canvas, tip, onPick, onDrawn, axes: true, chosen: null, tracks: [], marks: [] });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => (this.pressed ? this.drag(event) : this.point(event.offsetX, event.offsetY));
    canvas.onpointerup = (event) => this.release(event);
    canvas.onpointercancel = () => (this.pressed = this.corners = null);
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

  /** `scene` holds the `tracks`, their `marks`, the `unit`, the kind of `axis`, the `region`, the `direction`, the `cue`, and whether it `showsStarts`. */
  show(scene, keepsPlace) {
    Object.assign(this, scene);
    this.chosen = this.tracks.find(({ id }) => id === this.chosen?.id) ?? null;
    if (keepsPlace) this.redraw();
    else this.fit();
  }

  /** The next drag or click draws this option's value, in place of moving the picture. */
  askFor(option) {
    this.asked = option;
    this.canvas.style.cursor = option ? "crosshair" : "";
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pressed = { x: event.offsetX, y: event.offsetY };
  }

  drag(event) {
    if (!this.asked) return this.move(event.movementX, event.movementY);
    this.corners = [this.placeAt(this.pressed.x, this.pressed.y), this.placeAt(event.offsetX, event.offsetY)];
    this.redraw();
  }

  release(event) {
    const { pressed, corners } = this;
    this.pressed = this.corners = null;
    if (!pressed) return;
    if (this.asked === "centre") {
      this.onDrawn(this.asked, [this.placeAt(event.offsetX, event.offsetY)]);
    } else if (Math.hypot(event.offsetX - pressed.x, event.offsetY - pressed.y) < CLICK) {
      this.point(event.offsetX, event.offsetY);
      if (this.chosen) this.onPick(this.chosen);
    } else if (corners) {
      this.onDrawn(this.asked, corners);
    }
  }

  showAxes(shown) {
    this.axes = shown;
    this.redraw();
  }

  resize() {
    if (this.width && this.width !== this.fittedWidth && this.tracks.length) this.fit();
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

  placeAt(x, y) { return { x: (x - this.width / 2) / this.scale + this.centre.x, y: (y - this.height / 2) / this.scale + this.centre.y }; }
  screenX(x) { return (x - this.centre.x) * this.scale + this.width / 2; }
  screenY(y) { return (y - this.centre.y) * this.scale + this.height / 2; }

  goTo(track, frame) {
    const whole = this.scale;
    this.fit([track]);
    this.scale = Math.min(this.scale * 0.7, whole * 40);
    this.choose(track, Math.max(track.frame.indexOf(frame), 0));
    this.redraw();
  }

  point(x, y) {
    const place = this.placeAt(x, y);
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
    if (track) this.say(`Track ${track.name}, frame ${track.frame[n]}`, this.screenX(track.x[n]) + 12, this.screenY(track.y[n]) - 30);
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
    if (this.axes && this.axis) this.drawAxes(pen, place, width, height);
    this.tracks.forEach((track, n) => drawPath(pen, place, track, track.isUsed ? COLOURS[n % COLOURS.length] : UNUSED, 1.2));
    if (this.chosen) drawPath(pen, place, this.chosen, "#1c2430", 2.2);
    this.drawRegion(pen, place, width, height);
    pen.fillStyle = "#1c2430";
    if (this.showsStarts) this.tracks.forEach(({ x, y }) => pen.fillRect(place.x(x[0]) - 1.5, place.y(y[0]) - 1.5, 3, 3));
    const cue = this.asked === "wound_line" && this.corners ? { points: this.corners, label: "" } : this.cue;
    if (cue) drawCue(pen, cue.points.map(({ x, y }) => ({ x: place.x(x), y: place.y(y) })), cue.label, width);
    for (const mark of this.marks) {
      Object.assign(pen, { fillStyle: MARKS[mark.kind].colour, font: "bold 20px sans-serif", textAlign: "center", textBaseline: "middle" });
      pen.fillText(MARKS[mark.kind].sign, place.x(mark.x), place.y(mark.y));
    }
    if (this.direction !== null) drawArrow(pen, width - 44, 40, this.direction);
    const length = 10 ** Math.floor(Math.log10(width / 3 / this.scale));
    Object.assign(pen, { fillStyle: "#1c2430", font: "12px sans-serif", textAlign: "left", textBaseline: "bottom" });
    pen.fillRect(10, height - 10, length * this.scale, 3);
    pen.fillText(`${rounded(length)} ${this.unit}`, 10, height - 13);
  }

  /** What lies outside it is veiled. */
  drawRegion(pen, place, width, height) {
    const corners = (this.asked === "region" && this.corners) || this.region;
    if (!corners) return;
    const [left, right] = corners.map(({ x }) => Math.min(Math.max(place.x(x), -2), width + 2));
    const [top, bottom] = corners.map(({ y }) => Math.min(Math.max(place.y(y), -2), height + 2));
    Object.assign(pen, { fillStyle: "rgb(227 231 236 / 85%)", strokeStyle: "#1c2430", lineWidth: 1 });
    const outside = new Path2D();
    outside.rect(0, 0, width, height);
    outside.rect(left, top, right - left, bottom - top);
    pen.fill(outside, "evenodd");
    pen.strokeRect(left, top, right - left, bottom - top);
  }

  /** At most one axis in each square of the screen, so that they can be told apart at any zoom. */
  drawAxes(pen, place, width, height) {
    const taken = new Set();
    Object.assign(pen, { strokeStyle: "#E69F00", fillStyle: "#E69F00", lineWidth: 1.3 });
    pen.beginPath();
    for (const track of this.tracks.filter(({ isUsed }) => isUsed)) {
      track.angle.forEach((angle, n) => {
        const x = place.x(track.x[n]);
        const y = place.y(track.y[n]);
        const square = Math.floor(x / AXES_APART) + 1000 * Math.floor(y / AXES_APART);
        if (angle === null || x < 0 || y < 0 || x > width || y > height || taken.has(square)) return;
        taken.add(square);
        const along = { x: AXIS_LENGTH * Math.cos(angle), y: AXIS_LENGTH * Math.sin(angle) };
        pen.moveTo(x - along.x, y - along.y);
        pen.lineTo(x + along.x, y + along.y);
        if (this.axis === "vector") pen.fillRect(x + along.x - 2, y + along.y - 2, 4, 4);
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

/** A line through two points on the screen, or a cross at one. */
function drawCue(pen, [one, other], label, width) {
  Object.assign(pen, { strokeStyle: ARROW, fillStyle: ARROW, lineWidth: 2.5, font: "12px sans-serif", textAlign: "right", textBaseline: "top" });
  const length = other && Math.hypot(other.x - one.x, other.y - one.y);
  const strokes = other ? [[((other.x - one.x) / length) * FAR, ((other.y - one.y) / length) * FAR]] : [[CROSS, 0], [0, CROSS]];
  pen.beginPath();
  for (const [x, y] of strokes) {
    pen.moveTo(one.x - x, one.y - y);
    pen.lineTo(one.x + x, one.y + y);
  }
  pen.stroke();
  pen.fillText(label, width - 8, 8);
}

/** `angle` is in radians from x towards y, and y points down as in the image. */
function drawArrow(pen, x, y, angle) {
  pen.save();
  Object.assign(pen, { fillStyle: "rgb(255 255 255 / 85%)", font: "12px sans-serif", textAlign: "center", textBaseline: "top" });
  pen.fillRect(x - 34, y - 30, 68, 74);
  pen.fillStyle = ARROW;
  pen.fillText("gradient", x, y + 28);
  pen.translate(x, y);
  pen.rotate(angle);
  pen.fill(new Path2D("M-24 -3 H8 V-10 L26 0 L8 10 V3 H-24 Z"));
  pen.restore();
}
