// Each change is posted at once, and the page that comes back takes the place of this one.

import { morph } from "./morph.js";

const TYPING_MS = 250;
const POLL_MS = 200;
const STOPPED =
  "hierweibull is no longer running, so your last change is not saved and nothing here is " +
  "up to date. Start it again, and open this analysis under “Earlier work”.";

const byId = (id) => document.getElementById(id);
const changed = new Map(); // by form, the names of the fields that are not posted yet
let queue = Promise.resolve();
let waiting = 0;
let typing;
let polling;
let revision = byId("page").dataset.revision;
let isStopped = false;

const isBusy = () => waiting > 0 || changed.size > 0;

function showState() {
  document.body.toggleAttribute("data-busy", isBusy());
  document.body.toggleAttribute("data-stopped", isStopped);
  byId("working").hidden = !isBusy();
}

function flash(text) {
  byId("flash").textContent = text;
  byId("flash").hidden = !text;
}

function refuseAt(control, text) {
  const message = Object.assign(document.createElement("p"), { className: "error", role: "alert" });
  message.id = "refused";
  message.textContent = text;
  byId("refused")?.remove();
  (control.closest(".drop, .actions") ?? control).after(message);
}

function show(fresh, address) {
  const hadFocus = document.activeElement !== document.body;
  morph(byId("page"), fresh.getElementById("page"));
  document.title = fresh.title;
  if (address !== location.href.split("#")[0]) history.replaceState(null, "", address);
  const said = document.querySelector("[data-spoken]")?.textContent ?? "";
  if (byId("spoken").textContent !== said) byId("spoken").textContent = said;
  if (hadFocus && document.activeElement === document.body) byId("main").focus({ preventScroll: true });
  pollWhileFitting();
}

// `control` is where a refusal is shown.
async function exchange(address, request, control) {
  const response = await fetch(address, request).catch(() => null);
  isStopped = !response || response.status === 403;
  if (isStopped) return flash(STOPPED);
  if (response.status === 204) return;
  const text = await response.text();
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const problem = fresh.getElementById("page") ? fresh.getElementById("problem")?.textContent : text;
  if (response.status === 409) {
    changed.clear();
    await exchange(location.href);
    return flash(problem);
  }
  if (problem && control && response.status === 422) return refuseAt(control, problem);
  if (problem) {
    isStopped = true;
    return flash(problem);
  }
  if (new URL(response.url).pathname !== location.pathname) return location.assign(response.url);
  if (request) flash("");
  revision = fresh.getElementById("page").dataset.revision;
  // An answer to anything but the last change must not pass for the answer to that.
  if (!changed.size && waiting <= 1) show(fresh, response.url);
}

function fieldsOf(form, button) {
  const fields = new FormData(form);
  if (button?.name) fields.append(button.name, button.value);
  if (button?.name !== "use-pasted") fields.delete("pasted");
  for (const name of changed.get(form) ?? []) fields.append("changed", name);
  fields.set("revision", revision);
  changed.delete(form);
  return fields;
}

function enqueue(work) {
  waiting += 1;
  showState();
  queue = queue.then(work).catch(reportError).then(() => {
    waiting -= 1;
    showState();
  });
  return queue;
}

const addressOf = (form) => form.getAttribute("action") ?? location.href;

function post(form, control) {
  const button = control?.matches("button") ? { name: control.name, value: control.value } : null;
  return enqueue(() => {
    if (!control && !changed.has(form)) return;
    const body = fieldsOf(form, button);
    for (const input of form.querySelectorAll("[type=file]")) input.value = "";
    return exchange(addressOf(form), { method: "POST", body }, control);
  });
}

function flush() {
  clearTimeout(typing);
  for (const form of changed.keys()) post(form);
  return queue;
}

function pollWhileFitting() {
  clearTimeout(polling);
  if (!document.querySelector("[data-refresh]")) return;
  polling = setTimeout(() => {
    queue = queue.then(() => exchange(location.href)).catch(reportError);
    queue.then(() => isStopped || pollWhileFitting());
  }, POLL_MS);
}

// So that reloading shows what was typed, even if it was not posted yet.
function keepInAddress(form) {
  const typed = [...new FormData(form)].filter(([name, text]) => text.length && name !== "pasted");
  history.replaceState(null, "", `?${new URLSearchParams(typed)}`);
}

function upload(input) {
  const most = Number(document.body.dataset.mostBytes);
  const large = [...input.files].find((file) => file.size > most && !/\.nc$/i.test(file.name));
  if (!large) return input.files.length && post(input.form, input);
  refuseAt(input, `${large.name} holds more than ${most / 1e6} MB, the limit. Use a part of it.`);
  input.value = "";
}

document.addEventListener("input", ({ target }) => {
  if (target.type === "file") return upload(target);
  const form = target.form;
  if (!form?.matches("[data-live]") || target.matches("[data-quiet]")) return;
  changed.set(form, (changed.get(form) ?? new Set()).add(target.name));
  if (form.matches("[data-in-address]")) keepInAddress(form);
  showState();
  clearTimeout(typing);
  typing = setTimeout(flush, target.type === "text" ? TYPING_MS : 0);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  // A second click would land on whichever button has taken the place of the first.
  const form = event.target;
  if (form.isSubmitting) return;
  form.isSubmitting = true;
  flush();
  post(form, event.submitter).then(() => (form.isSubmitting = false));
});

// Enter in a field would press the form's first button, whatever that does.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input:not([type=file]), select")) return;
  if (event.target.matches("input")) event.preventDefault();
  flush();
});

document.addEventListener("click", async (event) => {
  const copier = event.target.closest("[data-copy]");
  if (copier) {
    await navigator.clipboard.writeText(byId(copier.dataset.copy).textContent);
    copier.textContent = "Copied";
  }
  const link = event.target.closest("a[href]");
  if (link && isBusy()) {
    event.preventDefault();
    await flush();
    location.assign(link.href);
  }
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the page for the file
    const zone = document.querySelector("[data-drop]");
    zone?.classList.toggle("over", name === "dragover");
    if (!zone || name !== "drop") return;
    const input = byId(zone.dataset.drop);
    input.files = event.dataTransfer.files;
    upload(input);
  });
}

document.addEventListener("paste", (event) => {
  const [cells, box] = [event.clipboardData.getData("text/plain"), byId("pasted")];
  if (!box || !cells || event.target.matches("input, textarea")) return;
  event.preventDefault();
  box.closest("details").open = true;
  box.value = cells;
  box.focus();
});

// What was typed in the last moment is saved too.
addEventListener("pagehide", () => {
  for (const form of changed.keys()) {
    const body = fieldsOf(form);
    fetch(addressOf(form), { method: "POST", body, keepalive: true, redirect: "manual" });
  }
});
addEventListener("pageshow", (event) => event.persisted && location.reload());

pollWhileFitting();
