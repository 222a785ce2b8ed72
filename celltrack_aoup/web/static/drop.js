// Files come by a drop anywhere on the view, or through the file chooser. A dropped folder keeps its paths.

import { session } from "./server.js";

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

export function acceptFiles(zone, onFiles, onExample) {
  const view = zone.closest("section");
  const chooser = zone.querySelector("input");
  zone.querySelector(".limit").textContent =
    `Your files stay on this computer, and the copies are deleted when you quit. The limit is ${session.limit / 1e9}\u00a0GB.`;
  zone.querySelector(".example").onclick = onExample;
  chooser.onchange = () => {
    const files = named(chooser.files);
    chooser.value = "";
    if (files.length) onFiles(files);
  };
  if (chooser.files.length) chooser.onchange();
  addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  addEventListener("dragleave", () => zone.classList.remove("over"));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (view.hidden || !event.dataTransfer.files.length) return;
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    onFiles(entries.length ? (await Promise.all(entries.map(filesIn))).flat() : named(event.dataTransfer.files));
  });
}
