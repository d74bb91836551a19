// Transfers under way. They go on while the person looks at something else, and end with a lock.

import { useLayoutEffect, useState } from "preact/hooks";
import { type Account, RimfrostError, type TransferOptions } from "rimfrost";
import { messageOf } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { toastError } from "../../ui/toast.tsx";

export interface Job {
  /** The key of the item that it is for. */
  item: string;
  verb: "Uploading" | "Downloading";
  name: string;
  size: number;
  /** Run again after a failure, it goes on where it stopped. */
  run(options: Required<TransferOptions>): Promise<unknown>;
  /** Clears away what a failed or cancelled run has left. */
  discard?(): Promise<unknown>;
}

export interface Transfer {
  job: Job;
  done: number;
  failure?: { message: string; canResume: boolean };
  stop?: AbortController;
}

const RESUMABLE = ["offline", "throttled", "account_full", "refused", "signed_out", "storage"];

export class Transfers {
  readonly all = new Set<Transfer>();
  /** By the item that each shows. */
  readonly watchers = new Map<() => void, string>();
  /** One at a time in each direction, however many files are dropped. */
  readonly #lines = { Uploading: Promise.resolve(), Downloading: Promise.resolve() };

  start(job: Job): void {
    const transfer = { job, done: 0 };
    this.all.add(transfer);
    this.resume(transfer);
  }

  resume(transfer: Transfer): void {
    const { signal } = (transfer.stop = new AbortController());
    transfer.failure = undefined;
    this.#tell();
    const { verb } = transfer.job;
    this.#lines[verb] = this.#lines[verb].then(() => this.#run(transfer, signal));
  }

  cancel(transfer: Transfer): void {
    transfer.stop?.abort();
    transfer.job.discard?.().catch(() => {});
    this.all.delete(transfer);
    this.#tell();
  }

  async #run(transfer: Transfer, signal: AbortSignal): Promise<void> {
    const onProgress = (done: number) => {
      transfer.done = done;
      this.#tell();
    };
    try {
      signal.throwIfAborted();
      await transfer.job.run({ signal, onProgress });
      this.all.delete(transfer);
    } catch (thrown) {
      if (signal.aborted) return;
      const canResume = thrown instanceof RimfrostError && RESUMABLE.includes(thrown.code);
      transfer.failure = { message: messageOf(thrown), canResume };
      if (!canResume) transfer.job.discard?.().catch(() => {});
      if (![...this.watchers.values()].includes(transfer.job.item)) toastError(thrown);
    }
    this.#tell();
  }

  #tell(): void {
    for (const watcher of this.watchers.keys()) watcher();
  }
}

const byAccount = new WeakMap<Account, Transfers>();

/** Renders anew as any transfer moves. */
export function useTransfers(item: string): Transfers {
  const transfers = transfersOf(useAccount());
  const [, setRound] = useState(0);
  useLayoutEffect(() => {
    const watcher = () => setRound((round) => round + 1);
    transfers.watchers.set(watcher, item);
    return () => void transfers.watchers.delete(watcher);
  }, [transfers, item]);
  return transfers;
}

function transfersOf(account: Account): Transfers {
  const known = byAccount.get(account);
  if (known) return known;
  const transfers = new Transfers();
  byAccount.set(account, transfers);
  const warn = (event: Event) => {
    if ([...transfers.all].some(({ failure }) => !failure)) event.preventDefault();
  };
  addEventListener("beforeunload", warn);
  account.onLock(() => {
    removeEventListener("beforeunload", warn);
    // An upload is left as it is, so that adding the file again resumes it.
    for (const one of transfers.all) if (one.job.verb === "Downloading") transfers.cancel(one);
    transfers.all.clear();
  });
  return transfers;
}
