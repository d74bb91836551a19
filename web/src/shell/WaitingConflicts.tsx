import type { Item } from "rimfrost";
import { count } from "../format.ts";
import { useRoute } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";

/** Leads to one item after another that waits for a choice. */
export function WaitingConflicts({ ids }: { ids: string[] }) {
  const account = useAccount();
  const here = `#/${useRoute().path.join("/")}`;
  const find = () => Promise.all(ids.map(async (id) => screenOf(await account.get(id))));
  const screens = useLoad(find, [ids.join()]).value?.filter((screen) => screen !== undefined);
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
      return `#/list/${item.id}`;
    case "login":
    case "note":
    case "derived":
      return `#/vault/item/${item.id}`;
    case "seed":
      return "#/vault/seeds";
    default:
      return undefined;
  }
}
