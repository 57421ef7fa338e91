// Each change is posted at once, and the page that comes back takes the place of this one.

import { morph } from "./morph.js";
import { showProgress } from "./progress.js";

const TYPING_MS = 150;
const POLL_MS = 200;
const STOPPED =
  "hierweibull is no longer running, so nothing more is saved or answered here. " +
  "Start it again, and open this analysis under “Earlier work”.";
const OPEN_THE_FOLDER = "open it, select the files in it, and drop those here.";
const ANALYSIS = new URL(".", location).pathname;

const byId = (id) => document.getElementById(id);
const changed = new Map(); // by form, the names of the fields that are not posted yet
const unsaved = new Map(); // the same for those whose post has failed
const pressed = new Set(); // the buttons that are on their way
let queue = Promise.resolve();
let waiting = 0;
let typing;
let polling;
let revision = byId("page").dataset.revision;
let isStopped = false;
let latest; // the last page that came, until it is shown
let refusal; // the last file that was refused, and why

const isBusy = () => waiting > 0 || changed.size > 0;

function note(record, form, names) {
  record.set(form, new Set([...(record.get(form) ?? []), ...names]));
}

function flash(text) {
  byId("flash").textContent = text;
  byId("flash").hidden = !text;
}

function showPage({ fresh, address }) {
  const hadFocus = document.activeElement !== document.body;
  morph(byId("page"), fresh.getElementById("page"));
  document.title = fresh.title;
  if (address !== location.href.split("#")[0]) history.replaceState(null, "", address);
  keepQuestion();
  const said = document.querySelector("[data-spoken]")?.textContent ?? "";
  if (byId("spoken").textContent !== said) byId("spoken").textContent = said;
  if (hadFocus && document.activeElement === document.body) {
    byId("main").focus({ preventScroll: true });
  }
}

function showRefusal({ control, text }) {
  byId("refused")?.remove();
  if (!control.checkVisibility()) return flash(text);
  const about = { id: "refused", className: "error", role: "alert", textContent: text };
  const message = Object.assign(document.createElement("p"), about);
  (control.closest(".drop, .actions") ?? control).after(message);
}

// An answer to anything but the last change must not pass for the answer to that.
function show() {
  if (!isBusy()) {
    if (latest) showPage(latest);
    if (refusal) showRefusal(refusal);
    latest = refusal = null;
  }
  document.body.toggleAttribute("data-busy", isBusy());
  document.body.toggleAttribute("data-stopped", isStopped);
  byId("working").hidden = !isBusy();
  clearTimeout(polling);
  if (document.querySelector("[data-work]") && !isStopped) polling = setTimeout(poll, POLL_MS);
}

async function poll() {
  const hasEnded = await showProgress();
  if (!hasEnded || isBusy()) return show();
  if (!byId("making")) return refresh();
  // If the file is saved rather than shown, this page stays.
  location.reload();
  setTimeout(() => ([byId("making").hidden, byId("made").hidden] = [true, false]), POLL_MS);
}

// Returns why the request was refused, if that concerns only what it sent.
async function exchange(address, request) {
  const response = await fetch(address, request).catch(() => null);
  const text = await response?.text().catch(() => undefined);
  isStopped = text === undefined || response.status === 403;
  if (isStopped) return flash(STOPPED);
  if (response.status === 204) return;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const problem = response.ok ? "" : (fresh.getElementById("problem")?.textContent ?? text);
  if (response.status === 409) {
    changed.clear();
    await exchange(location.href);
    return flash(problem);
  }
  if (problem) return problem;
  if (new URL(response.url).pathname !== location.pathname) {
    location.assign(response.url);
    return new Promise(() => {}); // this page stays busy until it is gone
  }
  if (request && !unsaved.size) flash("");
  revision = fresh.getElementById("page").dataset.revision;
  latest = { fresh, address: response.url };
}

function stop(problem) {
  if (!problem) return;
  isStopped = true;
  flash(String(problem));
}

// A page from the server would wipe out what could not be saved.
function refresh() {
  if (unsaved.size || byId("making")) return;
  queue = queue.then(() => exchange(latest?.address ?? location.href)).then(stop, stop).then(show);
}

// A page that has come but is not shown yet has the effect of the last click, such as a file that
// was added or another question. What was typed since goes on top of that.
function fieldsOf(form, names) {
  const own = new FormData(form);
  const coming = latest?.fresh.getElementById(form.id);
  if (!coming) return own;
  if (coming.dataset.kind !== form.dataset.kind) {
    own.set("go", coming.dataset.kind);
    return own;
  }
  const fields = new FormData(coming);
  const kept = [...form.querySelectorAll("[data-quiet], [type=file]")].map(({ name }) => name);
  for (const name of ["seen", ...kept, ...names]) {
    fields.delete(name);
    for (const value of own.getAll(name)) fields.append(name, value);
  }
  return fields;
}

function takeChanges(form) {
  const names = new Set([...(unsaved.get(form) ?? []), ...(changed.get(form) ?? [])]);
  changed.delete(form);
  unsaved.delete(form);
  return [...names];
}

// `control` is the button that was pressed, or the input whose files are to go.
function bodyOf(form, names, control) {
  const body = fieldsOf(form, names);
  for (const input of form.querySelectorAll("[type=file]")) {
    if (input === control) input.value = "";
    else body.delete(input.name);
  }
  if (control?.name !== "use-pasted") body.delete("pasted");
  for (const name of names) body.append("changed", name);
  body.set("revision", revision);
  return body;
}

// The browser would report it as it does a server that has stopped.
async function whyUnreadable(body) {
  for (const file of [...body.values()].filter((value) => value instanceof File && value.name)) {
    const start = await file.slice(0, 1).arrayBuffer().catch(() => null);
    if (!start) return `${file.name} cannot be read. If it is a folder, ${OPEN_THE_FOLDER}`;
  }
}

const addressOf = (form) => form.getAttribute("action") ?? location.href;

async function send(form, control, button) {
  if (!control && !changed.has(form)) return;
  const names = takeChanges(form);
  const body = bodyOf(form, names, control);
  if (button) body.set(...button);
  const text =
    (await whyUnreadable(body)) ?? (await exchange(addressOf(form), { method: "POST", body }));
  if (!text) return;
  if (names.length) note(control ? changed : unsaved, form, names);
  if (!control) return text;
  refusal = { control, text };
  return send(form);
}

function post(form, control) {
  const button = control?.matches("button[name]") && [control.name, control.value];
  waiting += 1;
  show();
  queue = queue
    .then(() => send(form, control, button))
    .then(stop, stop)
    .then(() => {
      waiting -= 1;
      show();
    });
  return queue;
}

function flush() {
  clearTimeout(typing);
  for (const form of changed.keys()) post(form);
  return queue;
}

// Each tab keeps its own question in its address, also one that is not posted yet.
function keepQuestion() {
  if (!byId("question")) return;
  const typed = [...new FormData(byId("question"))].filter(
    ([name, text]) => text.length && !/^(pasted|job|(role|unit)-\d+)$/.test(name),
  );
  history.replaceState(null, "", `?${new URLSearchParams(typed)}`);
  sessionStorage.setItem(ANALYSIS, location.search);
}

// Going back returns to an earlier page, but not to an earlier question.
function leavesForLatestQuestion(isBack) {
  const question = sessionStorage.getItem(ANALYSIS);
  const isOlder = isBack && location.search.includes("kind=") && location.search !== question;
  if (question && isOlder) location.replace(question);
  return question && isOlder;
}

function upload(input) {
  const most = Number(document.body.dataset.mostBytes);
  const large = [...input.files].find((file) => file.size > most && !/\.nc$/i.test(file.name));
  if (!large) return input.files.length && post(input.form, input);
  const text = `${large.name} holds more than ${most / 1e6} MB, the limit. Use a part of it.`;
  showRefusal({ control: input, text });
  input.value = "";
}

document.addEventListener("input", ({ target }) => {
  if (target.type === "file") return upload(target);
  const form = target.form;
  if (!form?.matches("[data-live]") || target.matches("[data-quiet]")) return;
  note(changed, form, [target.name]);
  keepQuestion();
  show();
  clearTimeout(typing);
  typing = setTimeout(flush, target.type === "text" ? TYPING_MS : 0);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  // A double click counts once. A click on another button waits for its turn.
  const button = event.submitter;
  if (pressed.has(button)) return;
  pressed.add(button);
  flush();
  post(event.target, button).then(() => pressed.delete(button));
});

// The next row of loads is there before any answer has come.
document.addEventListener("focusin", ({ target }) => {
  target.closest?.(".load")?.nextElementSibling?.removeAttribute("hidden");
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
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
    const folder = entries.find((entry) => entry?.isDirectory);
    if (folder) {
      return showRefusal({ control: input, text: `${folder.name} is a folder: ${OPEN_THE_FOLDER}` });
    }
    input.files = event.dataTransfer.files;
    upload(input);
  });
}

document.addEventListener("paste", (event) => {
  const [cells, box] = [event.clipboardData.getData("text/plain"), byId("pasted")];
  if (!box || !cells || event.target.matches("input, textarea")) return;
  event.preventDefault();
  for (const fold of document.querySelectorAll("details:has(#pasted)")) fold.open = true;
  box.value = cells;
  box.focus();
});

// What was typed in the last moment is saved too.
addEventListener("pagehide", () => {
  for (const form of changed.keys()) {
    const body = bodyOf(form, takeChanges(form));
    fetch(addressOf(form), { method: "POST", body, keepalive: true, redirect: "manual" });
  }
});
addEventListener("pageshow", (event) => {
  if (event.persisted && !leavesForLatestQuestion(true)) location.reload();
});
// Another tab may have changed the analysis meanwhile.
document.addEventListener("visibilitychange", () => document.hidden || refresh());

const [navigation] = performance.getEntriesByType("navigation");
if (!leavesForLatestQuestion(navigation?.type === "back_forward")) {
  keepQuestion();
  show();
  document.body.toggleAttribute("data-ready");
}
