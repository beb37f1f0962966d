// What the server says beyond the standard. docs/editors.md describes it.
import type { Location } from "vscode-languageclient/node";

/** Names a target: its configuration's URI, and its name there. */
export interface TargetName {
  configuration: string;
  name: string;
}

export interface TargetFinding {
  rule: string;
  severity: "error" | "warning" | "note" | "hint";
  message: string;
  location: Location;
  waived?: boolean;
}

export interface Target extends TargetName {
  state: "checking" | "not checked" | "secure" | "unknown" | "candidate" | "violated" | "leak";
  /** The counts of its wires or, while it is checked, how far that has got. */
  progress: string;
  detail: string;
  location: Location;
  findings: TargetFinding[];
  /** How many of them are doubts that are not waived. */
  doubts?: number;
  /** Changes whenever the map does. It is 0 while there is none. */
  revision: number;
}

/** The parameters of the notification masklint/targets. */
export interface Targets {
  targets: Target[];
  installing?: string;
}

/** The result of the request masklint/map. */
export interface CoreMap {
  html: string;
  style: string;
  places: { source: Location; finding?: Location }[];
}

/** Counts doubts in words. It is empty for none. */
export const countDoubts = (doubts = 0): string => (doubts === 0 ? "" : `${String(doubts)} ${doubts === 1 ? "doubt" : "doubts"}`);

export const keyOf = ({ configuration, name }: TargetName): string => JSON.stringify([configuration, name]);
