// Files come by a drop anywhere on the view, or through the file chooser. A dropped folder keeps its paths.

import { session } from "./server.js";
import { changed, keep, state } from "./state.js";
import { isSavedWork, openWork, showTrouble } from "./work.js";

async function filesIn(entry) {
  if (entry.isFile) return [{ file: await new Promise((...done) => entry.file(...done)), name: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const batch = await new Promise((...done) => reader.readEntries(...done));
    if (!batch.length) return found;
    for (const child of batch) found.push(...(await filesIn(child)));
  }
}

const named = (files) => [...files].map((file) => ({ file, name: file.name }));

/** A reload in the middle leaves `uploading` set, so that the page can say so. */
async function upload(tray, files, place) {
  let isLeaving = false;
  addEventListener("beforeunload", () => (isLeaving = true), { once: true });
  state.uploading = true;
  changed();
  let isWhole = false;
  try {
    isWhole = await tray.upload(files, place);
  } finally {
    state.uploading = isLeaving && !isWhole;
    keep();
  }
}

/** `load` gets the work that fills the tray, and `place` shows how far that is. Saved work is opened in its place. */
export function acceptFiles(zone, tray, place, load) {
  const onFiles = async (files) => {
    if (files.length === 1 && (await isSavedWork(files[0]))) return openWork(files[0]).catch((error) => showTrouble(error.message));
    if (files.some(({ name }) => /\.celltrack$/i.test(name))) return showTrouble("Drop saved work on its own, without other files.");
    load(() => upload(tray, files, place));
  };
  const view = zone.closest("section");
  const chooser = zone.querySelector("input");
  zone.querySelector(".limit").textContent =
    `Your files stay on this computer, and the copies are deleted when you quit. The limit is ${session.limit / 1e9}\u00a0GB.`;
  zone.querySelector(".example").onclick = () => load(() => tray.run("example", {}, place));
  chooser.onchange = () => {
    const files = named(chooser.files);
    chooser.value = "";
    if (files.length) onFiles(files);
  };
  if (chooser.files.length) chooser.onchange();
  addEventListener("dragover", () => zone.classList.add("over"));
  addEventListener("dragleave", () => zone.classList.remove("over"));
  addEventListener("drop", async (event) => {
    zone.classList.remove("over");
    if (!view.hidden && event.dataTransfer.files.length) onFiles(await dropped(event));
  });
}

/** A view without a tray takes only saved work. */
export function acceptSavedWork(view) {
  addEventListener("drop", async (event) => {
    const [first] = view.hidden ? [] : named(event.dataTransfer.files);
    if (first && (await isSavedWork(first))) openWork(first).catch((error) => showTrouble(error.message));
    else if (first) showTrouble("Movies belong under “One condition” or “Compare”. Drop them there.");
  });
}

async function dropped({ dataTransfer }) {
  const entries = [...dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  return entries.length ? (await Promise.all(entries.map(filesIn))).flat() : named(dataTransfer.files);
}

// Otherwise the browser would leave the page to show the file.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
