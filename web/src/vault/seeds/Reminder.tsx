import { count } from "../../format.ts";
import { Button } from "../../ui/Button.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { useSeeds } from "./survey.ts";

/** It stays until every seed has been exported. */
export function Reminder({ slim }: { slim?: boolean }) {
  const due = useSeeds().value?.seeds.filter(
    ({ needsBackup, item }) => needsBackup && !item.trashed,
  );
  if (!due?.length) return null;
  const title = `${count(due.length, "seed has", "seeds have")} no backup`;
  const backUp = (
    <Button tone={slim ? "quiet" : undefined} href="#/vault/seeds">
      Back up
    </Button>
  );
  if (slim)
    return (
      <Notice slim actions={backUp}>
        {title}
      </Notice>
    );
  return (
    <Notice title={title} actions={backUp}>
      With its file, you can get your derived passwords back without this account.
    </Notice>
  );
}
