import { useState } from "preact/hooks";
import type { Item } from "rimfrost";
import { derive, type Recipe, regenerate } from "rimfrost/vault";
import { useAccount } from "../../session/context.ts";
import { useItems } from "../../session/items.ts";
import { Button } from "../../ui/Button.tsx";
import { Confirm } from "../../ui/Dialog.tsx";
import { useLoad } from "../../ui/load.ts";
import { Section } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { useSeeds } from "../seeds/survey.ts";
import { Secret } from "../values.tsx";

function useDerived(recipe: Recipe) {
  const seeds = useItems("seed");
  return useLoad(async () => seeds && derive(recipe, seeds), [JSON.stringify(recipe), seeds]);
}

export function DerivedPassword({ label, recipe }: { label: string; recipe: Recipe }) {
  const { value, error } = useDerived(recipe);
  if (error) return <span class="value field-error">{error}</span>;
  return value ? <Secret label={label} value={value.password} /> : <span class="value" />;
}

/** How a site's password comes about, and the way to its next version. */
export function RecipeSection({ site, recipe }: { site: Item; recipe: Recipe }) {
  const account = useAccount();
  const [asking, setAsking] = useState(false);
  const seed = useSeeds().value?.seeds.find(({ fingerprint }) => fingerprint === recipe.seed);
  const realm = useDerived(recipe).value?.gokeyRealm;

  async function next(): Promise<void> {
    await account.update(site, await regenerate(site.data));
    toast("Regenerated. Now change the password on the site.");
  }

  return (
    <Section title="How it is derived">
      <p>
        Version {recipe.version} of <bdi class="verbatim mono">{recipe.realm}</bdi>, {recipe.length}{" "}
        characters long, from{" "}
        <a href="#/vault/seeds">
          <bdi>{seed?.name ?? "a missing seed"}</bdi>
        </a>
        .
      </p>
      {seed?.gokey && realm !== undefined && (
        <div class="stack tight">
          <p class="hint">Without Rimfrost, gokey {seed.gokey} gives the same password:</p>
          <code class="command verbatim" dir="ltr">
            gokey -s {seed.fileName} -r {shellWord(realm)} -l {recipe.length}
          </code>
        </div>
      )}
      {seed?.gokey === "0.1" && (
        <p class="hint">
          That seed’s file gives this password without the passphrase. You can{" "}
          <a href="#/vault/seeds">move the site to a new seed</a>.
        </p>
      )}
      {!site.trashed && (
        <div class="actions">
          <Button icon="refresh" onClick={() => setAsking(true)}>
            Regenerate
          </Button>
        </div>
      )}
      {asking && (
        <Confirm
          title="Regenerate this password?"
          confirm="Regenerate"
          onConfirm={next}
          onClose={() => setAsking(false)}
        >
          <p>
            <strong>You must change the password on the site too.</strong> Until you do, the site
            wants the present one, which stays under “Earlier passwords”.
          </p>
        </Confirm>
      )}
    </Section>
  );
}

function shellWord(text: string): string {
  return /^[\w.:@/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
