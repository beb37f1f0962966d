// What passes between the extension and the map's webview.

/** Everything but html and style is plain text. */
export interface ToMap {
  name: string;
  state: string;
  detail: string;
  /** Set while the map is that of an earlier text. */
  stale: boolean;
  /** Counts the drawings, so that a click is matched with the places that it was made on. */
  drawing: number;
  html: string;
  style: string;
}

export type FromMap = { kind: "ready" } | { kind: "source" | "finding"; drawing: number; place: number };
