import { useState } from "preact/hooks";
import { makeDefault } from "rimfrost/vault";
import { useAccount } from "../../session/context.ts";
import { NoItems } from "../../session/NoItems.tsx";
import { Button } from "../../ui/Button.tsx";
import { Conflicts } from "../../ui/Conflicts.tsx";
import { toast } from "../../ui/toast.tsx";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { AddButtons } from "./AddSeed.tsx";
import { Checklist } from "./Checklist.tsx";
import { ExportSeed } from "./ExportSeed.tsx";
import { OfferToMove } from "./OfferToMove.tsx";
import { type Seed, useSeeds } from "./survey.ts";

const LABELS = { title: "Name", rank: "Rank; the highest is the default" };
const maskSecret = (field: string) => (field === "secret" ? "Hidden" : undefined);

export function Seeds() {
  const { value, error } = useSeeds();
  const [exporting, setExporting] = useState<Seed>();
  const current = value?.seeds.find(({ isDefault }) => isDefault);
  return (
    <Tab>
      {!value || error ? (
        <Pending error={error} />
      ) : value.seeds.length === 0 ? (
        <NoItems title="No seed yet" action={<AddButtons />}>
          Create one to derive passwords. They are computed from the seed and a site’s name, so the
          seed’s file brings them all back.
        </NoItems>
      ) : (
        <>
          {current?.gokey === "0.1" && <OfferToMove />}
          {value.seeds.map(({ item }) => (
            <Conflicts key={item.id} item={item} labels={LABELS} show={maskSecret} />
          ))}
          <ul class="card lines seeds" aria-label="Seeds">
            {value.seeds.map((seed) => (
              <SeedLine
                key={seed.item.id}
                seed={seed}
                all={value.seeds}
                onExport={() => setExporting(seed)}
              />
            ))}
          </ul>
          <AddButtons />
          {current && value.toMove.length > 0 ? (
            <Checklist sites={value.toMove} to={current} />
          ) : (
            <p class="hint">
              If a seed has leaked, create another and make it the default. The sites to move over
              are then listed here.
            </p>
          )}
        </>
      )}
      {exporting && <ExportSeed seed={exporting} onClose={() => setExporting(undefined)} />}
    </Tab>
  );
}

function SeedLine({ seed, all, onExport }: { seed: Seed; all: Seed[]; onExport: () => void }) {
  const account = useAccount();
  const { item, name, isDefault } = seed;
  const isLast = all.every((other) => other === seed || other.item.trashed);

  async function promote(): Promise<void> {
    await account.update(
      item,
      await makeDefault(
        item.data,
        all.map((other) => other.item),
      ),
    );
    toast("New sites will use this seed.");
  }

  // Never for good: a device that is offline may have put a site on it.
  async function retire(): Promise<void> {
    await account.trash(item.id);
    toast("Retired.", () => account.restore(item.id));
  }

  return (
    <li>
      <div class="seed-text">
        <div class="actions">
          <strong dir="auto">{name}</strong>
          {isDefault && <span class="badge info">Default</span>}
          {item.trashed ? (
            <span class="badge">Retired</span>
          ) : (
            seed.needsBackup && <span class="badge warning">No backup</span>
          )}
        </div>
        <p class="hint">
          <span class="mono">{seed.fingerprint.slice(0, 8)}</span> ·{" "}
          {seed.gokey ? `for gokey ${seed.gokey}` : "raw"}
        </p>
      </div>
      <div class="actions">
        <Button icon="download" onClick={onExport}>
          Export
        </Button>
        {item.trashed && <Button onClick={() => account.restore(item.id)}>Restore</Button>}
        {!item.trashed && !isDefault && <Button onClick={promote}>Make default</Button>}
        {!item.trashed && !seed.inUse && (!isDefault || isLast) && (
          <Button onClick={retire}>Retire</Button>
        )}
      </div>
    </li>
  );
}
