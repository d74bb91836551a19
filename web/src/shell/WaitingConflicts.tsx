import type { Item } from "rimfrost";
import { count } from "../format.ts";
import { useRoute } from "../router.ts";
import { useAccount, useStatus } from "../session/context.ts";
import { canWrite, keyOf, logOf, useSpaces } from "../spaces/logs.ts";
import { Button } from "../ui/Button.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";

/** Leads to one item after another that waits for a choice. */
export function WaitingConflicts() {
  const account = useAccount();
  const here = `#/${useRoute().path.join("/")}`;
  const logs = [{ id: undefined, status: useStatus() }, ...useSpaces().filter(canWrite)];
  const all = logs.flatMap(({ id: space, status }) =>
    status.conflicts.map((id) => ({ id, space })),
  );
  const find = () =>
    Promise.all(all.map(async (it) => screenOf(await logOf(account, it).get(it.id))));
  const screens = useLoad(find, [all.map(keyOf).join()]).value?.filter(
    (screen) => screen !== undefined,
  );
  if (!screens?.length || screens.includes(here)) return null;
  return (
    <Notice tone="warning" actions={<Button href={screens[0]}>Choose</Button>}>
      {count(screens.length, "item was", "items were")} changed on two devices at once. Both
      versions are kept until you choose.
    </Notice>
  );
}

/** Another app's kinds have none, and are that app's to announce. */
function screenOf(item: Item | undefined): string | undefined {
  switch (item?.data.kind) {
    case "activity":
      return `#/list/${keyOf(item)}`;
    case "login":
    case "note":
    case "card":
    case "identity":
    case "ssh_key":
    case "derived":
      return `#/vault/item/${keyOf(item)}`;
    case "seed":
      return "#/vault/seeds";
    default:
      return undefined;
  }
}
