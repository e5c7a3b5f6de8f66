// What htmx leaves to do: the schedule's clicks and keys, and guards against losing work.
"use strict";

const byId = (id) => document.getElementById(id);

function warn(text) {
  const notice = Object.assign(document.createElement("p"), { textContent: text });
  notice.className = "notice bad alert";
  byId("alerts").replaceChildren(notice);
}

document.addEventListener("htmx:sendError", () =>
  warn("hullwise does not answer. Check that its window is still open, and load this page again."));
document.addEventListener("htmx:responseError", (event) =>
  warn(`That did not work (error ${event.detail.xhr.status}). Load this page again.`));
for (const name of ["click", "keydown"]) {
  document.addEventListener(name, () => byId("alerts").replaceChildren(), true);
}

// The schedule. Clicks wait their turn, so that none is lost while the board is redrawn.

let turn = Promise.resolve();

function focusCell(cell, options) {
  for (const other of document.querySelectorAll(".schedule [tabindex='0']")) other.tabIndex = -1;
  cell.tabIndex = 0;
  cell.focus(options);
}

function act(button, emptying) {
  const board = byId("board");
  const { url, ...state } = board.dataset;
  const brush = board.querySelector("[name=brush]:checked")?.value ?? "";
  const values = { ...state, do: button.dataset.do, brush, empty: emptying ? "yes" : "" };
  if (button.closest(".schedule")) {
    byId("charting").elements.charted.value = values.do.split("-")[0];
  }
  turn = turn.then(async () => {
    board.classList.add("waiting");
    await htmx.ajax("POST", url, { source: board, target: board, values }).catch(() => {});
    board.classList.remove("waiting");
    byId("chart").classList.add("stale");
    htmx.trigger(document.body, "plan-changed");
  });
}

if (byId("board")) {
  new ResizeObserver(() => {
    const { scrollWidth, clientWidth } = document.querySelector(".schedule");
    byId("board").classList.toggle("wider", scrollWidth > clientWidth + 1);
  }).observe(byId("board"));
}

let place = null;
document.addEventListener("htmx:beforeSwap", (event) => {
  if (event.detail.target.id !== "board") return;
  const { scrollLeft, scrollTop } = document.querySelector(".schedule");
  const brush = document.querySelector("[name=brush]:checked")?.value;
  place = { scrollLeft, scrollTop, brush, id: document.activeElement.id };
});
document.addEventListener("htmx:afterSettle", (event) => {
  if (event.target.id === "chart") event.target.classList.remove("stale");
  if (event.target.id !== "board" || !place) return;
  document.querySelector(".schedule").scrollTo(place.scrollLeft, place.scrollTop);
  for (const radio of document.querySelectorAll("[name=brush]")) {
    if (radio.value === place.brush) radio.checked = true;
  }
  if (place.id.startsWith("cell-")) focusCell(byId(place.id), { preventScroll: true });
  byId("spoken").textContent = byId("facts").innerText;
});

// The mouse and Space click on release, and not at all if a redraw has replaced what they pressed.
let pressed = null;
function pressedBy(event) {
  if (event.button !== 0 && event.key !== " ") return null;
  const control = event.target.closest("#board :is(button, label, a)");
  return control?.control ?? control;
}
for (const [down, up] of [["mousedown", "mouseup"], ["keydown", "keyup"]]) {
  document.addEventListener(down, (event) => {
    pressed = pressedBy(event);
  });
  document.addEventListener(up, (event) => {
    const control = pressedBy(event);
    if (control && pressed?.id === control.id && !pressed.isConnected) control.click();
    if (control) pressed = null;
  });
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-do], [data-confirm]");
  if (button?.dataset.confirm) {
    if (!confirm(button.dataset.confirm)) event.preventDefault();
  } else if (button && !button.hasAttribute("aria-disabled")) {
    act(button, false);
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("#editing input")) {
    event.preventDefault(); // or it would press Save, which is the form's first button
    byId("apply").click();
  }
  if (!event.target.matches(".schedule button") || event.altKey) return;
  const cell = event.target.closest("td");
  const row = cell.parentElement;
  const inRow = row.querySelectorAll("button");
  const moves = {
    ArrowLeft: cell.previousElementSibling?.querySelector("button"),
    ArrowRight: cell.nextElementSibling?.querySelector("button"),
    ArrowUp: row.previousElementSibling?.cells[cell.cellIndex].querySelector("button"),
    ArrowDown: row.nextElementSibling?.cells[cell.cellIndex].querySelector("button"),
    Home: inRow[0],
    End: inRow[inRow.length - 1],
  };
  if (event.key in moves) {
    event.preventDefault();
    if (moves[event.key]) focusCell(moves[event.key]);
  } else if (event.key === "Delete" || event.key === "Backspace") {
    event.preventDefault();
    act(event.target, true);
  }
});

// Forms.

document.addEventListener("input", (event) => {
  event.target.closest("#editing")?.setAttribute("data-typed", "");
  if (event.target.type === "file") {
    const bytes = [...event.target.files].reduce((sum, file) => sum + file.size, 0);
    const { mostBytes, tooLarge } = document.body.dataset;
    event.target.setCustomValidity(bytes > Number(mostBytes) ? tooLarge : "");
    event.target.reportValidity();
  }
});
document.addEventListener("submit", (event) => {
  if (["editing", "saving"].includes(event.target.id)) byId("editing")?.removeAttribute("data-typed");
});
addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-typed]")) event.preventDefault();
});
document.querySelector(":is(input, select)[aria-invalid]")?.focus();

// The page is out of date when its job ends. A second reload would cut the first one short.
document.addEventListener("job-ended", () => location.reload(), { once: true });

// A file that has been written is fetched at once.
document.addEventListener("htmx:load", (event) => event.target.querySelector("[data-fetch]")?.click());
