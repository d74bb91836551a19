import { useState } from "preact/hooks";
import type { Item } from "rimfrost";
import { contents, revise } from "rimfrost/vault";
import { count } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { Button } from "../../ui/Button.tsx";
import { Confirm } from "../../ui/Dialog.tsx";
import { useLoad } from "../../ui/load.ts";
import { toast } from "../../ui/toast.tsx";
import { VirtualList } from "../../ui/VirtualList.tsx";
import { type Row, rowsOf } from "../catalog.ts";
import { DerivedPassword } from "../items/Derived.tsx";
import { AskPassword } from "../items/Reprompt.tsx";
import { RowLink } from "../items/RowLink.tsx";
import { Line, Pending } from "../values.tsx";
import type { Seed } from "./survey.ts";

/** The sites that are still on another seed than the default. */
export function Checklist({ sites, to }: { sites: Item[]; to: Seed }) {
  const rows = useLoad(() => rowsOf(sites), [sites]).value ?? [];
  const [moving, setMoving] = useState<Row>();
  return (
    <section class="stack" aria-label="Sites to move">
      <h2>{count(sites.length, "site")} on another seed</h2>
      <p class="muted">
        They work as they are. If that seed has leaked, or follows gokey 0.1, move them to the
        default, one by one.
      </p>
      <VirtualList label="Sites to move" items={rows} rowHeight={4}>
        {(row) => (
          <>
            <RowLink row={row} />
            <Button label={`Move ${row.name}`} onClick={() => setMoving(row)}>
              Move
            </Button>
          </>
        )}
      </VirtualList>
      {moving && <Move site={moving} to={to} onClose={() => setMoving(undefined)} />}
    </section>
  );
}

function Move({ site: { item, name }, to, onClose }: { site: Row; to: Seed; onClose: () => void }) {
  const account = useAccount();
  const { value, error } = useLoad(() => contents(item.data));
  const [isProven, setProven] = useState(false);
  if (!value?.recipe) return <Pending error={error} />;
  if (value.reprompt && !isProven) {
    return (
      <AskPassword onProven={() => setProven(true)} onClose={onClose}>
        This site asks for it before it is shown.
      </AskPassword>
    );
  }
  const recipe = { ...value.recipe, seed: to.fingerprint };

  async function move(): Promise<void> {
    await account.update(item, await revise(item.data, { recipe }));
    toast("Moved. The old password is under “Earlier passwords”.");
  }

  return (
    <Confirm title="Move this site" confirm="I have changed it" onConfirm={move} onClose={onClose}>
      <p>
        Sign in to <bdi>{name}</bdi> with the present password, and change it there to the new one.
      </p>
      <dl class="values">
        <Line label="Present password">
          <DerivedPassword label="Present password" recipe={value.recipe} />
        </Line>
        <Line label="New password">
          <DerivedPassword label="New password" recipe={recipe} />
        </Line>
      </dl>
    </Confirm>
  );
}
