// Views describe the page, and this changes only what differs. An element that stays keeps its
// focus, its scroll and what was typed in it. Text only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";
const descriptions = new WeakMap();

/**
 * Describe an element: `h("button.primary", {onclick}, "Start")`.
 *
 * Beside attributes and handlers there are `key`, which tells the items of a list apart,
 * `classes` and `style`, which are objects, and `drawn`, called with the element at each drawing.
 */
export function h(selector, ...children) {
  const [tag, ...names] = selector.split(".");
  const first = children[0];
  const given = first?.constructor === Object && !("tag" in first) ? children.shift() : {};
  const { key, classes = {}, style = {}, drawn, ...attributes } = given;
  names.push(...Object.keys(classes).filter((name) => classes[name]));
  if (names.length) attributes.class = names.join(" ");
  return { tag, key, style, drawn, attributes, children };
}

export function patch(parent, children) {
  const focused = document.activeElement;
  const afterwards = [];
  patchChildren(parent, children, afterwards);
  // A browser takes the focus from an element that changes places in a list.
  if (focused?.isConnected && document.activeElement !== focused) {
    focused.focus({ preventScroll: true });
  }
  afterwards.forEach((call) => call());
}

/** A child without a key is known by its place, which counts the siblings that are left out. */
function collect(child, place, into) {
  if (Array.isArray(child)) {
    child.forEach((each, index) => collect(each, `${place}.${index}`, into));
  } else if (child?.tag) {
    into.set(`${child.tag} ${child.key === undefined ? place : `=${child.key}`}`, child);
  } else if (child || child === 0) {
    into.set(place, { text: String(child) });
  }
  return into;
}

function patchChildren(parent, children, afterwards) {
  const wanted = collect(children, "", new Map());
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const name = descriptions.get(node)?.name;
    if (wanted.has(name)) kept.set(name, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [name, child] of wanted) {
    const node = kept.get(name) ?? create(parent, child);
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    if (child.tag) patchElement(node, child, afterwards);
    else if (node.data !== child.text) node.data = child.text;
    descriptions.set(node, { name, attributes: child.attributes });
  }
}

function create(parent, { tag }) {
  if (!tag) return document.createTextNode("");
  const inDrawing = tag === "svg" || parent.namespaceURI === SVG;
  return inDrawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

/** A handler that gave false, as `a && b()` may, would cancel its event. */
const handler = (handle) => (event) => handle(event) || undefined;

function patchElement(element, { attributes, style, drawn, children }, afterwards) {
  const before = descriptions.get(element)?.attributes ?? {};
  for (const name in { ...before, ...attributes }) {
    const value = attributes[name];
    if (value === before[name]) continue;
    if (name.startsWith("on")) element[name] = value ? handler(value) : null;
    else if (value === undefined || value === null || value === false)
      element.removeAttribute(name);
    else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
  }
  // The content security policy forbids the style attribute, but not this.
  for (const name in style) element.style.setProperty(name, style[name]);
  patchChildren(element, children, afterwards);
  if (drawn) afterwards.push(() => drawn(element));
}
