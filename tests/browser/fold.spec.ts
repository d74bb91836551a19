import { endVaultWorkers, fold, summarize } from "rimfrost/vault";
import { expect, test } from "./harness/index.ts";

test.afterEach(endVaultWorkers);

test("the activity list folds every letter as the vault does", async () => {
  // Latin to Tibetan, the extended Latin and Greek blocks, kana, and the compatibility forms.
  const blocks = [
    [0xa1, 0xfff],
    [0x1e00, 0x1fff],
    [0x3041, 0x30ff],
    [0xfb00, 0xffee],
  ] as const;
  const letters = blocks
    .flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, at) => first + at))
    .map((code) => String.fromCodePoint(code))
    .filter((letter) => /[\p{L}\p{M}]/u.test(letter));
  const titles = letters.map((letter) => `a${letter}\u0301${letter.normalize("NFD")}`);
  const summaries = await summarize(titles.map((title) => ({ title })));
  const differing = titles.filter(
    (title, at) => !summaries[at]?.searched.startsWith(`${fold(title)}\n`),
  );
  expect(differing).toEqual([]);
  expect(["Tromsø", "STRAẞE", "パス", "Йод"].map(fold)).toEqual([
    "tromso",
    "strasse",
    "パス",
    "йод",
  ]);
});
