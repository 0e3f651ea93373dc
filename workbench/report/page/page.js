"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const contents = document.getElementById("page-contents");
const closeUp = document.getElementById("close-up");
const narrow = matchMedia("(max-width: 60rem)");
document.documentElement.classList.add("scripted");

// On a phone the contents are folded, and fold again once they have been used.
const foldContents = () => { contents.open = !narrow.matches; };
foldContents();
narrow.addEventListener("change", foldContents);
contents.querySelector("nav").addEventListener("click", foldContents);

// The contents mark the part that is being read.
const places = all("nav a").map((link) => [link, document.getElementById(link.hash.slice(1))]);
let reading = places[0];
function markPlace() {
  const passed = ([, part]) => part.offsetParent && part.getBoundingClientRect().top < innerHeight / 4;
  reading[0].removeAttribute("aria-current");
  reading = places.findLast(passed) ?? places[0];
  reading[0].setAttribute("aria-current", "location");
  if (narrow.matches) return;
  const { top, bottom } = reading[0].getBoundingClientRect();
  if (top < contents.offsetTop || bottom > innerHeight) contents.scrollTop += top - innerHeight / 2;
}
markPlace();
addEventListener("scroll", markPlace, { passive: true });

// The filter unfolds what it finds, and the reader keeps their place through either control.
let unfolded = [];
document.getElementById("only-misses").addEventListener("change", ({ target }) => {
  if (target.checked) unfolded = all('article:not([data-misses=""]) .table:not([open])');
  for (const table of unfolded) table.open = target.checked;
});
const controls = document.querySelector(".controls");
let placeTop = 0;
for (const type of ["pointerdown", "keydown"]) {
  controls.addEventListener(type, () => { placeTop = reading[1].getBoundingClientRect().top; });
}
controls.addEventListener("change", () => {
  const [, part] = places.slice(places.indexOf(reading)).find(([, next]) => next.offsetParent);
  const { top, height } = part.getBoundingClientRect();
  if (part === reading[1] && placeTop + height > 0) scrollBy(0, top - placeTop);
  else part.scrollIntoView();
  markPlace();
});

// A link to an item unfolds its table.
function unfoldTarget() {
  const table = document.getElementById(location.hash.slice(1))?.querySelector(":scope > .table");
  if (table) table.open = true;
}
unfoldTarget();
addEventListener("hashchange", unfoldTarget);

// Figures and notes open over the page.
document.addEventListener("click", (event) => {
  if (event.target === closeUp) closeUp.close();
  const link = event.target.closest("a.enlarge, a.note");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const note = link.hash && document.getElementById(link.hash.slice(1));
  closeUp.querySelector("div").replaceChildren(note ? note.textContent : link.firstChild.cloneNode());
  closeUp.showModal();
});

const CONFIRMATION_MS = 2000;
for (const button of all(".command button")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    const command = button.previousElementSibling;
    try {
      await navigator.clipboard.writeText(command.textContent);
      button.textContent = "Copied";
    } catch {
      // Some browsers keep the clipboard from a local file.
      getSelection().selectAllChildren(command);
      button.textContent = "Selected";
    }
    setTimeout(() => { button.textContent = "Copy"; }, CONFIRMATION_MS);
  });
}
