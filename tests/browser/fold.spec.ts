import type { Data } from "rimfrost";
import { endVaultWorkers, fold, rank, summarize } from "rimfrost/vault";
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

test("a page ranks matches as the vault does, titles first", async () => {
  const bestFirst: Data[] = [
    { title: "Nord Bank" },
    { title: "Nord Bank, joint" },
    { title: "Bank of Nord" },
    { title: "Fjordnordbank" },
    { title: "Bank", notes: "nord" },
    { title: "Savings", urls: ["nordbank.example"] },
    { title: "Savings", notes: "at Nord Bank" },
  ];
  const [other, ...matching] = await summarize([{ title: "Bank" }, ...bestFirst]);
  expect(rank([other!, ...matching].toReversed(), "nørd  BANK")).toEqual(matching);
});
