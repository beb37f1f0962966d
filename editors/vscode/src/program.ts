import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Finds masklint: where the setting says, or else in the extension's own folder, on PATH, or where Go puts it.
 * Relative paths are passed over, since they could name a program in the workspace.
 */
export function findProgram(setting: string, ownFolder: string): string | undefined {
  const name = process.platform === "win32" ? "masklint.exe" : "masklint";
  const goPaths = (process.env.GOPATH ?? join(homedir(), "go")).split(delimiter);
  const folders = [ownFolder, ...(process.env.PATH ?? "").split(delimiter), process.env.GOBIN ?? "", ...goPaths.map((path) => join(path, "bin"))];
  const paths = setting === "" ? folders.map((folder) => join(folder, name)) : [setting.replace(/^~(?=[/\\])/, homedir())];
  return paths.find((path) => isAbsolute(path) && canRun(path));
}
