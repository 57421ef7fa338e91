// Makes the page like a fresh copy of itself, keeping the focus, the caret and the scrolling.

const isAlike = (node, fresh) => node.nodeName === fresh.nodeName && node.id === fresh.id;

const bare = (text) => text.replace(/[\s;]/g, "");

function copyAttributes(node, fresh) {
  for (const { name } of [...node.attributes]) {
    // What the user has unfolded stays so.
    if (!fresh.hasAttribute(name) && name !== "open") node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (name === "hidden" && node.contains(document.activeElement)) continue;
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
}

// A node with an id is looked for further on. Any other must be the next.
function counterpart(next, fresh) {
  for (let node = next; node; node = fresh.id ? node.nextSibling : null) {
    if (isAlike(node, fresh)) return node;
  }
  return null;
}

function removeFrom(first, end) {
  while (first !== end) {
    const gone = first;
    first = gone.nextSibling;
    gone.remove();
  }
}

export function morph(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  const { value, checked } = fresh;
  copyAttributes(node, fresh);
  const wanted = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...node.children]) if (child.id && !wanted.has(child.id)) child.remove();
  let next = node.firstChild;
  for (const child of [...fresh.childNodes]) {
    const own = counterpart(next, child);
    if (!own) {
      node.insertBefore(child, next);
      continue;
    }
    removeFrom(next, own);
    next = own.nextSibling;
    morph(own, child);
  }
  removeFrom(next, null);
  // A choice that waits for its button is known to no server.
  if (!node.matches("input:not([type=file]), select:not([data-quiet])")) return;
  const isBeingTyped = node === document.activeElement && bare(node.value) === bare(value);
  if (node.value !== value && !isBeingTyped) node.value = value;
  if (node.matches("input")) node.checked = checked;
}
