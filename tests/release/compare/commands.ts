import { execFileSync } from "node:child_process";

/** Each option and variable in a command's help, after the subcommands that lead to it. */
export function optionsOf(program: string, path: string[] = []): string[] {
  const help = execFileSync(program, [...path, "--help"], { encoding: "utf8", env: {} });
  const declared = help.match(/^ {2,6}-.*?(?= {2}|$)|\[env: \w+/gm) ?? [];
  const own = declared.flatMap((line) => line.match(/--?[a-z][\w-]*|RIMFROST_\w+/g) ?? []);
  const listed = /^Commands:\n((?:.+\n)+)/m.exec(help)?.[1]?.match(/(?<=^ {2})[a-z-]+/gm) ?? [];
  return [
    ...own.map((name) => [...path, name].join(" ")),
    ...listed.flatMap((name) => (name === "help" ? [] : optionsOf(program, [...path, name]))),
  ];
}
