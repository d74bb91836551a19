import { useState } from "preact/hooks";
import type { Data, Log } from "rimfrost";
import {
  contents,
  type ImportOptions,
  type Preview as Reading,
  readImport,
  summarize,
} from "rimfrost/vault";
import { count } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { logOf } from "../../spaces/logs.ts";
import { PlaceField } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { Section } from "../../ui/Page.tsx";
import { KindMark } from "../items/RowLink.tsx";
import { Pending, Secret } from "../values.tsx";
import { Corrections } from "./Corrections.tsx";
import { Locked } from "./Locked.tsx";

const SAMPLES = 5;

interface Props {
  bytes: Uint8Array;
  onImport: (log: Log, reading: Reading) => Promise<void>;
}

type Choices = ImportOptions & { keyFile?: Uint8Array; space?: string };

/** What a file would add. Nothing is stored before the person agrees. */
export function Preview({ bytes, onImport }: Props) {
  const account = useAccount();
  const [options, setOptions] = useState<Choices>({});
  // A key can take seconds to derive, so the reading that opened the file is also the one shown.
  const [readings] = useState(() => new WeakMap<Choices, Promise<Reading>>());
  function read(choices: Choices): Promise<Reading> {
    const fresh = async () => readImport(bytes, await logOf(account, choices).list(), choices);
    const reading = readings.get(choices) ?? fresh();
    readings.set(choices, reading);
    return reading;
  }
  async function unlock(password: string, keyFile?: Uint8Array): Promise<void> {
    const choices = { password, keyFile };
    await read(choices);
    setOptions(choices);
  }
  const { value, error } = useLoad(async () => {
    const preview = await read(options);
    return { ...preview, options, samples: await samplesOf(preview.items.slice(0, SAMPLES)) };
  }, [options]);
  if (!value) return error ? <Pending error={error} /> : <progress aria-label="Reading the file" />;
  if (value.lock)
    return <Locked takesKeyFile={value.lock === "passwordOrKeyFile"} onOpen={unlock} />;

  const { format, items, files, duplicates, problems, problemCount, warnings, samples } = value;
  const facts = [
    count(items.length, "new item") +
      (files.length > 0 ? ` with ${count(files.length, "file")}` : ""),
    duplicates > 0 && `${count(duplicates, "item")} that you already have`,
  ];
  return (
    <Section title="Preview">
      <p role="status" aria-label="Preview">
        Read as <strong>{format}</strong>: {facts.filter(Boolean).join(", and ")}.
      </p>
      {error && <Notice tone="danger">{error}</Notice>}
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {problemCount > 0 && (
        <Notice
          tone="warning"
          title={`${count(problemCount, "entry", "entries")} cannot be imported`}
        >
          <div class="problems" role="group" aria-label="Entries left out" tabIndex={0}>
            {problems.map((problem) => (
              <p key={problem}>{problem}</p>
            ))}
            {problemCount > problems.length && <p>And {problemCount - problems.length} more.</p>}
          </div>
        </Notice>
      )}
      {samples.length > 0 && (
        <ul class="lines samples" aria-label="The first items">
          {samples.map(({ kind, name, detail, password }, at) => (
            <li key={at}>
              <KindMark kind={kind} />
              <span class="row-text">
                <bdi class="row-title">{name}</bdi>
                <bdi class="row-detail">{detail}</bdi>
              </span>
              {password && <Secret label={`the password of ${name}`} value={password} />}
            </li>
          ))}
          {items.length > SAMPLES && (
            <li class="hint">And {count(items.length - SAMPLES, "more", "more")}.</li>
          )}
        </ul>
      )}
      <Corrections preview={value} options={options} onOptions={setOptions} />
      <PlaceField value={options.space} onValue={(space) => setOptions({ ...options, space })} />
      <div class="actions">
        <Button
          tone="primary"
          disabled={items.length === 0 || value.options !== options}
          onClick={() => onImport(logOf(account, options), value)}
        >
          Import {count(items.length, "item")}
        </Button>
        {files.length > 0 && (
          <Button
            disabled={value.options !== options}
            onClick={() => onImport(logOf(account, options), { ...value, files: [] })}
          >
            Import without the files
          </Button>
        )}
      </div>
    </Section>
  );
}

async function samplesOf(items: Data[]) {
  const summaries = await summarize(items);
  const all = await Promise.all(items.map(contents));
  return summaries.map((summary, at) => ({
    ...summary,
    kind: items[at]?.kind,
    password: all[at]?.password,
  }));
}
