import { useEffect, useId, useRef, useState } from "preact/hooks";
import { filesOf, type Item, type Json } from "rimfrost";
import { useAccount } from "../../session/context.ts";
import { keyOf, logOf, useCanEdit } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import "./files.css";
import { FileRow, TransferRow } from "./Row.tsx";
import { useTransfers } from "./transfers.ts";

/** An item's files. While it is shown, files can be dropped anywhere on the page. */
export function Files({ item }: { item: Item }) {
  const account = useAccount();
  const canEdit = useCanEdit(item) && !item.trashed;
  const key = keyOf(item);
  const transfers = useTransfers(key);
  const picker = useRef<HTMLInputElement>(null);
  const heading = useId();

  function add(chosen: Iterable<File>): void {
    const log = logOf(account, item);
    for (const file of chosen) {
      transfers.start({
        item: key,
        verb: "Uploading",
        name: file.name,
        size: file.size,
        run: (options) => log.addFile(item.id, file, options),
        discard: () => log.cancelFile(item.id, file.name),
      });
    }
  }
  const isDragging = useDrop(canEdit ? add : undefined);

  const files = filesOf(item);
  const underWay = [...transfers.all].filter(({ job }) => job.item === key);
  const isEmpty = files.length + underWay.length === 0;
  if (isEmpty && !canEdit) return null;
  return (
    <section class={`card files ${isDragging ? "dragging" : ""}`} aria-labelledby={heading}>
      <div class="files-head">
        <h2 id={heading}>Files</h2>
        {canEdit && (
          <>
            <span class="muted files-hint">{isDragging ? "Let go to add" : "Drop them here"}</span>
            <Button icon="upload" onClick={() => picker.current?.click()}>
              Add files
            </Button>
            <input
              ref={picker}
              type="file"
              multiple
              hidden
              onChange={({ currentTarget }) => {
                add([...(currentTarget.files ?? [])]);
                currentTarget.value = "";
              }}
            />
          </>
        )}
      </div>
      {!isEmpty && (
        <ul aria-labelledby={heading}>
          {files.map((file) => (
            <FileRow key={`${key} ${file.id}`} {...{ item, file, canEdit, transfers }} />
          ))}
          {underWay.map((transfer) => (
            <TransferRow key={transfer} {...{ transfer, transfers }} />
          ))}
        </ul>
      )}
    </section>
  );
}

/** For a list that is one side of a conflict. Its JSON would show the keys. */
export function FileNames({ list }: { list: Json }) {
  const files = filesOf({ id: "", data: { files: list }, conflicts: {}, trashed: false });
  return <bdi class="verbatim">{files.map(({ name }) => name).join("\n") || "No files"}</bdi>;
}

/** Tells whether files are being dragged over the page. */
function useDrop(onDrop: ((files: File[]) => void) | undefined): boolean {
  const [isDragging, setDragging] = useState(false);
  const latest = useRef(onDrop);
  latest.current = onDrop;
  useEffect(() => {
    const listening = new AbortController();
    function handle(event: DragEvent): void {
      const { type, dataTransfer, relatedTarget } = event;
      // A picture that is dragged out of a preview is no new file.
      if (!dataTransfer?.types.includes("Files") || document.querySelector("dialog[open]")) return;
      // Otherwise the browser would leave the app to show the file.
      event.preventDefault();
      setDragging(
        !!latest.current && (type === "dragover" || (type === "dragleave" && !!relatedTarget)),
      );
      if (type === "drop") latest.current?.([...dataTransfer.files]);
    }
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, handle, { signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  return isDragging;
}
