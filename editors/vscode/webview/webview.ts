// Runs inside the map's panel. The server draws the map, as it does for the HTML report, and escapes the user's text in it.
import type { FromMap, ToMap } from "../src/messages";

declare function acquireVsCodeApi(): { postMessage(message: FromMap): void };

const theme = `
  body { --paper: var(--vscode-editor-background); --text: var(--vscode-foreground);
    --faint: var(--vscode-descriptionForeground); --rule: var(--vscode-panel-border); padding-bottom: 45vh }
  h2 { font-size: 1.2em; margin: .8em 0 .2em }
  pre { font-family: var(--vscode-editor-font-family) }
  .map .sheet { max-height: none; overflow: visible }
  .stale .sheet .cell { filter: grayscale(1); opacity: .35 }
  .stale .sheet .cell::before { visibility: hidden }`;

const editor = acquireVsCodeApi();
const style = document.head.appendChild(document.createElement("style"));
const heading = document.body.appendChild(document.createElement("h2"));
const detail = document.body.appendChild(document.createElement("p"));
const holder = document.body.appendChild(document.createElement("div"));
/** Whether each row that the user has folded or unfolded is open, by the names on the way to it. */
const folds = new Map<string, boolean>();
let drawing = -1;

function pathOf(row: Element | null | undefined): string {
  return row ? `${pathOf(row.parentElement?.closest("details"))}\n${row.querySelector(".name")?.textContent ?? ""}` : "";
}

function redraw(html: string): void {
  holder.innerHTML = html;
  for (const row of Array.from(holder.querySelectorAll("details"))) {
    row.open = folds.get(pathOf(row)) ?? row.open;
  }
}

function choose(place: HTMLElement | null): void {
  holder.querySelector(".chosen")?.classList.remove("chosen");
  if (place !== null) {
    place.classList.add("chosen");
    editor.postMessage({ kind: "source", drawing, place: Number(place.dataset.place) });
  }
}

function follow(link: HTMLAnchorElement): void {
  if (link.classList.contains("witness")) {
    editor.postMessage({ kind: "finding", drawing, place: Number(link.closest<HTMLElement>(".place")?.dataset.place) });
  } else {
    choose(document.getElementById(link.hash.slice(1)));
  }
}

holder.addEventListener("click", (event) => {
  const clicked = event.target instanceof Element ? event.target : undefined;
  const link = clicked?.closest("a");
  const row = clicked?.closest("summary")?.closest("details");
  if (link) {
    event.preventDefault();
    event.stopPropagation();
    follow(link);
  } else if (row) {
    folds.set(pathOf(row), !row.open);
  }
});

window.addEventListener("message", ({ data }: MessageEvent<ToMap>) => {
  style.textContent = data.style + theme;
  heading.textContent = `${data.name}: ${data.state}`;
  detail.textContent = data.detail;
  holder.classList.toggle("stale", data.stale);
  if (data.drawing !== drawing) {
    drawing = data.drawing;
    redraw(data.html);
  }
});

editor.postMessage({ kind: "ready" });
