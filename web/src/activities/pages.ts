// The board's listings, a page at a time.

import { useEffect, useState } from "preact/hooks";
import type { Account, BoardActivity } from "rimfrost";
import { messageOf } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { type Entry, entryOf } from "./search.ts";

/** For each page that is shown, so that a long board costs the server no more than a short one. */
const REFRESH_MS = 20_000;

interface Pages {
  entries: Entry<BoardActivity>[];
  count: number;
  cursor?: string | null;
}

const NONE: Pages = { entries: [], count: 0 };

/** What has been fetched is fetched anew now and then while the page is in view, and on a return. */
export function usePages(tag: string | undefined) {
  const account = useAccount();
  const [pages, setPages] = useState(NONE);
  const [error, setError] = useState<string>();
  const replace = (fresh: Pages) => setPages((old) => (old === pages ? fresh : old));

  async function fetchMore(): Promise<void> {
    try {
      // What was just shared belongs on the board. Should it fail to go, the status line says so.
      if (pages === NONE && account.status.waiting > 0) await account.sync().catch(() => undefined);
      replace(await extended(account, tag, pages));
      setError(undefined);
    } catch (thrown) {
      setError(messageOf(thrown));
    }
  }

  async function refresh(): Promise<void> {
    let fresh = NONE;
    while (fresh.count < pages.count && fresh.cursor !== null)
      fresh = await extended(account, tag, fresh);
    replace(fresh);
  }

  useEffect(() => {
    if (pages === NONE) return;
    // What is shown stays, and the status line tells of an outage.
    const ifInView = () => void (document.hidden || refresh().catch(() => undefined));
    const timer = setInterval(ifInView, REFRESH_MS * pages.count);
    document.addEventListener("visibilitychange", ifInView);
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", ifInView);
    };
  }, [pages]);

  return { entries: pages.entries, complete: pages.cursor === null, error, fetchMore };
}

async function extended(account: Account, tag: string | undefined, pages: Pages): Promise<Pages> {
  const { activities, cursor } = await account.board({ tag, cursor: pages.cursor ?? undefined });
  const fetched = activities.map((listing) => entryOf(listing, listing, listing.owner));
  return { entries: pages.entries.concat(fetched), count: pages.count + 1, cursor };
}
