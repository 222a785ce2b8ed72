// All that the user has entered, kept in the tab's own storage so that it outlasts a reload.

const KEY = "work";
const part = (entries = {}) => ({ options: {}, ...entries });

export function blankState() {
  return {
    name: "",
    unsaved: false,
    parts: {
      analyze: part(),
      compare: part({ rows: [], tables: {} }),
      plan: part({
        expected: { D: "2", P: "20min", S: "0.1" },
        options: { tracks: "50", frame_interval: "2min", duration: "6h", localization_error: "0.3um" },
      }),
      plan_study: part({ expected: { effect: "1.3" } }),
    },
  };
}

/** Each task's part holds its `options`, its `result`, whether that is `outdated`, and the `job` that is `running`. */
export const state = JSON.parse(sessionStorage.getItem(KEY)) ?? blankState();
export const stateEvents = new EventTarget();
let isReplaced = false;

export function keep() {
  if (isReplaced) return;
  try {
    sessionStorage.setItem(KEY, JSON.stringify(state));
  } catch {
    stateEvents.dispatchEvent(new Event("full"));
  }
  stateEvents.dispatchEvent(new Event("kept"));
}

/** Keep a change that the user would not want to lose. */
export function changed() {
  state.unsaved = true;
  keep();
}

/** Load the page again with other work. */
export function replaceState(other) {
  isReplaced = true;
  state.unsaved = false;
  sessionStorage.setItem(KEY, JSON.stringify(other));
  location.reload();
}
