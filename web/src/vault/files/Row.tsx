import { useState } from "preact/hooks";
import type { Attachment, Item, Log } from "rimfrost";
import { formatBytes } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { keyOf, logOf } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import { Confirm } from "../../ui/Dialog.tsx";
import { useLoad } from "../../ui/load.ts";
import { gathering, saveAs } from "../../ui/save.ts";
import { asPicture, looksLikePicture, Picture } from "./Picture.tsx";
import type { Job, Transfer, Transfers } from "./transfers.ts";

interface Props {
  item: Item;
  file: Attachment;
  canEdit: boolean;
  transfers: Transfers;
}

export function FileRow({ item, file, canEdit, transfers }: Props) {
  const account = useAccount();
  const [picture, setPicture] = useState<Blob>();
  const [removing, setRemoving] = useState(false);
  const [round, setRound] = useState(0);
  const log = () => logOf(account, item);
  const kept = useLoad(async () => log().isKept(file), [file.id, round, transfers.all.size]).value;
  const { name, size } = file;
  const start = (work: Pick<Job, "run" | "discard">) =>
    transfers.start({ item: keyOf(item), verb: "Downloading", name, size, ...work });

  async function save(): Promise<void> {
    const sink = await saveAs(name, size);
    if (sink) start(fetching(log(), file, sink));
  }

  function preview(): void {
    const show = async (content: Blob) => setPicture(await asPicture(content));
    start(fetching(log(), file, gathering(show)));
  }

  async function toggleKept(): Promise<void> {
    const forget = () => log().forgetFile(file);
    if (!kept) return start({ run: (options) => log().keepFile(file, options), discard: forget });
    await forget();
    setRound(round + 1);
  }

  return (
    <li class="attachment">
      <span class="file-name">
        <bdi class="verbatim">{name}</bdi>
        <span class="muted">
          {formatBytes(size)}
          {kept && " · kept offline"}
        </span>
      </span>
      <span class="file-actions">
        {looksLikePicture(file) && (
          <Button tone="quiet" icon="eye" label={`Preview ${name}`} onClick={preview} />
        )}
        <Button tone="quiet" icon="download" label={`Download ${name}`} onClick={save} />
        {!account.inMemory && (
          <Button
            tone="quiet"
            icon={kept ? "check" : "device"}
            label={kept ? `Stop keeping ${name} offline` : `Keep ${name} offline`}
            onClick={toggleKept}
          />
        )}
        {canEdit && (
          <Button
            tone="quiet"
            icon="trash"
            label={`Remove ${name}`}
            onClick={() => setRemoving(true)}
          />
        )}
      </span>
      {picture && <Picture name={name} content={picture} onClose={() => setPicture(undefined)} />}
      {removing && (
        <Confirm
          title="Remove this file?"
          confirm="Remove"
          danger
          onConfirm={() => log().removeFile(item.id, file)}
          onClose={() => setRemoving(false)}
        >
          <p>
            <bdi>{name}</bdi> goes for good{item.space && ", for every member"}.
          </p>
        </Confirm>
      )}
    </li>
  );
}

export function TransferRow({ transfer, transfers }: { transfer: Transfer; transfers: Transfers }) {
  const { job, done, failure } = transfer;
  return (
    <li class="attachment">
      <span class="file-name">
        <bdi class="verbatim">{job.name}</bdi>
        {failure ? (
          <span class="file-failure" role="alert">
            {failure.message}
          </span>
        ) : (
          <>
            <progress aria-label={`${job.verb} ${job.name}`} value={done} max={job.size || 1} />
            <span class="muted">
              {job.verb}: {formatBytes(done)} of {formatBytes(job.size)}
            </span>
          </>
        )}
      </span>
      <span class="file-actions">
        {failure?.canResume && (
          <Button onClick={() => transfers.resume(transfer)}>Try again</Button>
        )}
        <Button
          tone="quiet"
          icon="close"
          label={`${failure ? "Dismiss" : "Cancel"} ${job.name}`}
          onClick={() => transfers.cancel(transfer)}
        />
      </span>
    </li>
  );
}

/** Each run goes on from the last byte that the sink took. */
function fetching(
  log: Log,
  file: Attachment,
  sink: WritableStream<Uint8Array<ArrayBuffer>>,
): Pick<Job, "run" | "discard"> {
  const writer = sink.getWriter();
  let start = 0;
  return {
    async run({ signal, onProgress }) {
      async function write(bytes: Uint8Array<ArrayBuffer>): Promise<void> {
        await writer.write(bytes);
        onProgress((start += bytes.length));
      }
      await log.readFile(file, { start }).pipeTo(new WritableStream({ write }), { signal });
      await writer.close();
    },
    discard: () => writer.abort(),
  };
}
