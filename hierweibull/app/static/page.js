// Each change is posted at once, and the page that comes back takes the place of this one.

import { morph } from "./morph.js";

const TYPING_MS = 150;
const POLL_MS = 200;
const STOPPED =
  "hierweibull is no longer running, so nothing more is saved or answered here. " +
  "Start it again, and open this analysis under “Earlier work”.";
const ANALYSIS = new URL(".", location).pathname;

const byId = (id) => document.getElementById(id);
const changed = new Map(); // by form, the names of the fields that are not posted yet
let queue = Promise.resolve();
let waiting = 0;
let typing;
let polling;
let revision = byId("page").dataset.revision;
let isStopped = false;
let latest; // the last page that came, until it is shown
let refusal; // the last file that was refused, and why

const isBusy = () => waiting > 0 || changed.size > 0;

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
  if (byId("fitting") && !isStopped) polling = setTimeout(refresh, POLL_MS);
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
  if (request) flash("");
  revision = fresh.getElementById("page").dataset.revision;
  latest = { fresh, address: response.url };
}

function stop(problem) {
  if (!problem) return;
  isStopped = true;
  flash(String(problem));
}

function refresh() {
  queue = queue.then(() => exchange(location.href)).then(stop, stop).then(show);
}

// `control` is the button that was pressed, or the input whose files are to go.
function fieldsOf(form, control) {
  const fields = new FormData(form);
  for (const input of form.querySelectorAll("[type=file]")) {
    if (input === control) input.value = "";
    else fields.delete(input.name);
  }
  if (control?.name !== "use-pasted") fields.delete("pasted");
  for (const name of changed.get(form) ?? []) fields.append("changed", name);
  fields.set("revision", revision);
  changed.delete(form);
  return fields;
}

const addressOf = (form) => form.getAttribute("action") ?? location.href;

async function send(form, control, pressed) {
  const names = changed.get(form);
  if (!control && !names) return;
  const body = fieldsOf(form, control);
  if (pressed) body.append(...pressed);
  const text = await exchange(addressOf(form), { method: "POST", body });
  if (!text || !control) return text;
  refusal = { control, text };
  if (!names) return;
  changed.set(form, new Set([...names, ...(changed.get(form) ?? [])]));
  return send(form);
}

function post(form, control) {
  const pressed = control?.matches("button[name]") && [control.name, control.value];
  waiting += 1;
  show();
  queue = queue
    .then(() => send(form, control, pressed))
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
    ([name, text]) => text.length && name !== "pasted",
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
  changed.set(form, (changed.get(form) ?? new Set()).add(target.name));
  keepQuestion();
  show();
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
