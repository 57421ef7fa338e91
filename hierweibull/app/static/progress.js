// Moves the bars of the work that is under way, and leaves the rest of the page alone.

async function hasEnded(work) {
  const response = await fetch(work.dataset.work).catch(() => null);
  const { stage, share } = (await response?.json().catch(() => null)) ?? {};
  if (!stage) return true;
  work.querySelector(".stage").textContent = stage;
  const bar = work.querySelector("progress");
  if (share) bar.value = Math.round(100 * share);
  else bar.removeAttribute("value");
  return false;
}

// Returns whether any has ended, or cannot be asked about.
export async function showProgress() {
  const each = [...document.querySelectorAll("[data-work]")].map(hasEnded);
  return (await Promise.all(each)).some(Boolean);
}
