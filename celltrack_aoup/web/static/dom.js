// Elements are built from nodes and text only, so that users' text can never become markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("aria-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  fill(element, ...children);
  return element;
}

/** Replace the children. Arrays are spread, and whatever is false or missing is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
}

export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);
/** A button whose sign needs a name. */
export const small = (text, ariaLabel, action, className = "") => Object.assign(button(text, action, `small ${className}`), { ariaLabel, title: ariaLabel });
export const download = (text, href, name) => el("a", { className: "button", href, download: name }, text);
export const save = (href, name) => download("", href, name).click();
export const hint = (text) => el("p", { className: "hint" }, text);
export const count = (number) => number.toLocaleString("en-US");
export const rounded = (number, digits = 3) => String(Number(number.toPrecision(digits)));

/** Open whatever is folded around an element, and bring it into view. */
export function reveal(element) {
  for (let parent = element; parent; parent = parent.parentElement) {
    if (parent.tagName === "DETAILS") parent.open = true;
  }
  element.scrollIntoView({ block: "nearest" });
}

/** Make the controls in a long list one stop of the Tab key. The arrow keys move between them. */
export function asOneStop(list, selector) {
  const controls = [...list.querySelectorAll(selector)];
  controls.forEach((control, n) => (control.tabIndex = n ? -1 : 0));
  list.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
    if (!step || !controls.includes(event.target)) return;
    event.preventDefault();
    controls[controls.indexOf(event.target) + step]?.focus();
  };
}
