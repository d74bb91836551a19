import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ROOT } from "./programs.ts";

export interface Smtp {
  /** What a server needs in order to send its mail here. */
  flags: string[];
  /** The code in the next mail that has one. */
  nextCode(): Promise<string>;
  stop(): void;
}

/** A real SMTP server on loopback. It ends with this process at the latest. */
export async function startSmtp(): Promise<Smtp> {
  const python = spawn("/usr/bin/python3", [join(ROOT, "tests/smtp.py")]);
  const lines = createInterface(python.stdout)[Symbol.asyncIterator]();
  async function nextLine(): Promise<string> {
    const line = await lines.next();
    if (line.done) throw new Error("no SMTP server: apt-get install python3-aiosmtpd");
    return line.value;
  }
  return {
    flags: [`--smtp-url=smtp://127.0.0.1:${await nextLine()}`, "--mail-from=sync@example.org"],
    async nextCode() {
      for (;;) {
        const code = /^ {4}(\S+)$/m.exec((JSON.parse(await nextLine()) as { text: string }).text);
        if (code?.[1]) return code[1];
      }
    },
    stop: () => void python.stdin.end(),
  };
}
