// The menus that say which column has which role. Together they make the value of the option `columns`.

import { el } from "./dom.js";
import { ROLES, labelled, menu } from "./form.js";

export function parseRoles(text) {
  const roles = Object.fromEntries(text.split(",").filter(Boolean).map((pair) => pair.split("=")));
  const [track, ...movie] = (roles.track ?? "").split("+").reverse();
  return { ...roles, track, movie: movie.reverse().join("+") };
}

function written({ movie, track, ...others }) {
  const roles = { track: track && movie ? `${movie}+${track}` : track, ...others };
  return Object.entries(roles).filter(([, column]) => column).map((pair) => pair.join("=")).join(",");
}

/** `recognized` holds the headings that are used where the user chooses none. */
export function columnMenus(columns, recognized, value, set) {
  const chosen = parseRoles(value);
  const choices = columns.map((column) => [column.value, column.title]);
  const menus = Object.entries(ROLES).map(([role, label]) => {
    const automatic = !chosen[role] && recognized[role] ? `${recognized[role]} (found)` : "—";
    return labelled(label, menu([["", automatic], ...choices], chosen[role], (column) => {
      chosen[role] = column;
      if (chosen.movie && !chosen.track) chosen.track = columns.find(({ title }) => title === recognized.track)?.value;
      set(written(chosen));
    }));
  });
  return el("div", { className: "fields narrow" }, menus);
}
