// What was recognized in a movie, the fields that mend what was not, and its tracks. Both views have one.

import { columnMenus, parseRoles } from "./columns.js";
import { button, count, el, fill, rounded } from "./dom.js";
import { Field } from "./field.js";
import { LENGTHS, TIMES, directionMenu, menu, quantity, unusedPlaces } from "./form.js";
import { remedyButton } from "./results.js";

// These warnings are questions, which the open fields ask.
const QUESTIONS = { uncalibrated_length: "calibration", uncalibrated_time: "calibration", columns_guessed: "columns", doubtful_frame_interval: "calibration", assay_direction: "direction" };
const MOST_NOTES = 3;

const section = (title, ...content) => el("details", { className: "asked" }, el("summary", {}, title), content);
const fields = (...content) => el("div", { className: "fields" }, content);

export class Setup {
  /** `view` is the start of its elements' IDs. `options` and `curate` are those of a Field. */
  constructor(place, view, form, { options, curate }) {
    Object.assign(this, { form, shown: {} });
    const part = (tag, name, properties = {}, ...content) => (this[name] = el(tag, { id: `${view}-${name}`, ...properties }, content));
    this.title = el("h2", {}, "What was recognized");
    this.sections = this.makeSections();
    fill(place,
      el("div", { className: "pair" },
        el("div", { className: "card" }, this.title, part("dl", "facts"), part("div", "refusal"), part("div", "asked", {}, Object.values(this.sections)), part("div", "notes")),
        part("div", "field", { className: "card" })),
      part("details", "rows", { className: "card", open: true }, el("summary", {}, "The first rows"), el("div", { className: "scroll", tabIndex: 0 })));
    this.picture = new Field(this.field, { options, curate });
  }

  makeSections() {
    const { form } = this;
    const columns = () => this.shown.columns ?? [];
    return {
      sheet: section("Sheet", fields(form.field("sheet", (value, set) =>
        menu([["", "All sheets of tracks"], ...this.sheets().map((name) => [name, name])], value, set), ""))),
      columns: section("Columns", form.field("columns", (value, set) => columnMenus(columns(), this.recognized(), value, set))),
      calibration: section("Calibration", fields(
        form.field("pixel_size", (value, set) => quantity(LENGTHS, "Pixel size", value, set), "The length of one unit of x and y. Give 1 µm if they are in µm."),
        form.field("frame_interval", (value, set) => quantity(TIMES, "Frame interval", value, set), "The time between frames."),
        form.field("time_unit", (value, set) => menu([["", "as in the file"], ...Object.entries(TIMES)], value, set), "For a time column that names none."),
        form.field("override_units", undefined, "Only if the file's own units are wrong."))),
      direction: section("Gradient, wound or centre", fields(
        form.field("direction", (value, set) => directionMenu(value, (direction) => {
          unusedPlaces(direction).forEach((name) => form.put(name, ""));
          set(direction);
        }), "Where it points in the image. Take it from the set-up, and never from the cells."),
        form.field("wound_line", undefined, "X1,Y1,X2,Y2. Leave it empty to use the line that is found. A line that you draw over the tracks holds for that movie alone."),
        form.field("centre", undefined, "X,Y or X,Y,Z. Leave it empty to use the centre that is found. One that you click among the tracks holds for that movie alone."))),
      axis: section("The cells' axis", fields(
        form.field("polarization", (value, set) => menu(
          [["", "automatic"], ["none", "none"], ...columns().map((column) => [column.value, column.title])], value, set), "A column of angles."),
        form.field("angle_convention"), form.field("angle_unit"), form.field("polarization_axis"),
        form.field("second_point", undefined, "The x and y columns of the nucleus, such as x2,y2."))),
    };
  }

  /** Those of a workbook, or the variables of a MATLAB file. */
  sheets() {
    const { sheets, error } = this.shown;
    return error?.option === "sheet" && error.choices.length ? error.choices : (sheets ?? []);
  }

  recognized() {
    const roles = this.shown.found?.inputs[0].columns ?? {};
    return { ...roles, ...parseRoles(`track=${roles.track ?? ""}`) };
  }

  /** `shown` is a preview of the movies that `source` names. */
  show(shown, source) {
    this.shown = shown;
    this.form.clearErrors();
    fill(this.refusal);
    this.form.redraw("sheet", "columns", "polarization");
    this.showFacts();
    this.showRows();
    this.picture.show(shown.drawing, source);
    this.showQuestions();
    if (shown.error) this.form.showError(shown.error, this.refusal);
  }

  get isUncalibrated() {
    return (this.shown.found?.warnings ?? []).some(({ code }) => code.startsWith("uncalibrated"));
  }

  closeSections() {
    Object.values(this.sections).forEach((details) => (details.open = false));
  }

  showFacts() {
    const { found } = this.shown;
    if (!found) return fill(this.facts);
    const { data, units, polarization } = found;
    const { columns } = found.inputs[0] ?? { columns: {} };
    const { not_selected: otherRows, ...leftOut } = data.dropped;
    const facts = {
      Format: [...new Set(found.inputs.map(({ format }) => format))].join(", "),
      Tracks: `${count(data.tracks)}, with ${count(data.spots)} spots in ${data.dimensions}D`,
      Columns: ["track", "frame", "time", "x", "y", "z"].filter((role) => columns[role]).map((role) => `${role}\u00a0=\u00a0${columns[role]}`).join(", "),
      Nuclei: columns.nuclei && `from ${columns.nuclei}; they give the cells' positions`,
      Lengths: units.length === "um" ? "in µm" : "in pixels",
      Frames: units.time === "min" ? `${rounded(found.frame_interval, 4)} min apart` : "no interval is known",
      Axis: polarization ? `from ${polarization.origin}, in ${count(polarization.spots)} spots` : "the file has none; only the test of the AOUP needs it",
      "Left out": Object.entries(leftOut).map(([reason, rows]) => `${count(rows)} rows (${reason.replaceAll("_", " ")})`).join(", "),
      "Other rows": otherRows && `${count(otherRows)} rows of the table belong to other movies`,
    };
    fill(this.facts, Object.entries(facts).filter(([, text]) => text).map(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]));
  }

  showRows() {
    const { rows, columns } = this.shown;
    this.rows.hidden = !rows;
    const used = Object.values(this.recognized());
    fill(this.rows.querySelector("div"), rows && el("table", {},
      el("tr", {}, columns.map(({ title }) => el("th", { className: used.includes(title) ? "used" : "" }, title))),
      rows.map((row) => el("tr", {}, row.map((entry) => el("td", {}, entry))))));
  }

  showQuestions() {
    const { sections } = this;
    const warnings = this.shown.found?.warnings ?? [];
    const needed = new Set(warnings.map(({ code }) => QUESTIONS[code]));
    sections.sheet.hidden = this.sheets().length < 2 && !this.form.values.sheet;
    sections.columns.hidden = !this.shown.columns && !this.form.values.columns;
    for (const name of ["wound_line", "centre"]) {
      this.form.places.get(name).hidden = unusedPlaces(this.picture.options().direction).includes(name) && !this.form.values[name];
    }
    for (const [name, details] of Object.entries(sections)) {
      details.classList.toggle("needed", needed.has(name));
      details.open ||= needed.has(name);
    }
    sections.calibration.firstChild.textContent = this.isUncalibrated ? "Calibration: the file lacks it, so please give it" : "Calibration";
    const notes = warnings.filter(({ code }) => !code.startsWith("uncalibrated")).map((warning) => this.note(warning));
    const more = notes.splice(MOST_NOTES);
    fill(this.notes, notes, more.length > 0 && section(`${more.length} more`, more));
  }

  note({ code, message, option }) {
    const remedy = code === "tracked_twice"
      ? button("Leave out one of each pair", () => this.picture.use(this.picture.doubles(), false), "small")
      : remedyButton(this.form, option, undefined, code === "sheets_met" ? this.shown.open_window : null);
    return el("div", { className: "note" }, message, remedy);
  }
}
