import { useState } from "preact/hooks";
import type { Exposure } from "rimfrost";
import { count, formatTime } from "../format.ts";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { useLoad } from "../ui/load.ts";
import { Section } from "../ui/Page.tsx";
import { VirtualList } from "../ui/VirtualList.tsx";
import { useCatalog } from "../vault/catalog.ts";
import { RowLink } from "../vault/items/RowLink.tsx";
import { canWrite, type SpaceView } from "./logs.ts";
import { Handle } from "./people.tsx";

/** For each former member, the passwords that they knew. One ticks itself off as it is changed. */
export function Exposures({ space }: { space: SpaceView }) {
  const exposures = useLoad(space.log.exposures, [space]).value;
  return (
    <>
      {exposures?.map((exposure) => (
        <Checklist key={exposure.id} space={space} exposure={exposure} />
      ))}
    </>
  );
}

function Checklist({ space, exposure }: { space: SpaceView; exposure: Exposure }) {
  const { id, person, at, unchanged, changed } = exposure;
  const [asking, setAsking] = useState(false);
  const here = useCatalog().value?.filter(({ item }) => item.space === space.id) ?? [];
  const [known, done] = [new Set(unchanged), new Set(changed)];
  const rows = [known, done].flatMap((ids) => here.filter(({ item }) => ids.has(item.id)));
  const dismiss = () => space.log.dismissExposure(id);
  return (
    <div class="conflicts">
      <Section title="Passwords to change">
        <p>
          <Handle of={person} /> was a member until {formatTime(at)}, and may have kept these.
          Change each on its site, and then here.
        </p>
        <p class="hint" role="status" aria-label="Progress">
          {done.size} of {count(known.size + done.size, "password")} changed
        </p>
        <VirtualList label={`Passwords that ${person.handle} knew`} items={rows} rowHeight={4}>
          {(row) => (
            <>
              <RowLink row={row} placed={false} />
              {done.has(row.item.id) ? (
                <span class="badge good">Changed</span>
              ) : (
                <span class="badge warning">To change</span>
              )}
            </>
          )}
        </VirtualList>
        {canWrite(space) && (
          <div class="actions">
            <Button onClick={() => (known.size > 0 ? setAsking(true) : dismiss())}>
              Dismiss the checklist
            </Button>
          </div>
        )}
      </Section>
      {asking && (
        <Confirm
          title="Dismiss the checklist?"
          confirm="Dismiss"
          danger
          onConfirm={dismiss}
          onClose={() => setAsking(false)}
        >
          <p>
            {count(known.size, "password is", "passwords are")} still the same. The list goes for
            every member.
          </p>
        </Confirm>
      )}
    </div>
  );
}
