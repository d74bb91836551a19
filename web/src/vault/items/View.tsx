import { useContext, useState } from "preact/hooks";
import type { Data, Item } from "rimfrost";
import { cloneItem, type Contents, convert, revise } from "rimfrost/vault";
import { formatTime } from "../../format.ts";
import { navigate } from "../../router.ts";
import { useAccount } from "../../session/context.ts";
import { useItems } from "../../session/items.ts";
import { keyOf, logOf, useCanEdit } from "../../spaces/logs.ts";
import { Move, useCanMove } from "../../spaces/Move.tsx";
import { SharedIn } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { Conflicts } from "../../ui/Conflicts.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { InPane, Page } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { contentsOf, type Row, rowsOf } from "../catalog.ts";
import { Files } from "../files/Files.tsx";
import { KINDS } from "../kinds.ts";
import { Reminder } from "../seeds/Reminder.tsx";
import { Pending } from "../values.tsx";
import { RecipeSection } from "./Derived.tsx";
import { BACK, Gone } from "./Gone.tsx";
import { conflicting, History, Imported, labelsOf, NotChosen } from "./Past.tsx";
import { RowMark } from "./RowLink.tsx";
import { Values } from "./Values.tsx";

export function View({ id }: { id?: string }) {
  const items = useItems(...KINDS);
  // The list has a reminder of its own.
  const inPane = useContext(InPane);
  const live = items?.find((item) => keyOf(item) === id);
  const { value, error } = useLoad(
    async () => live && { row: (await rowsOf([live]))[0], shown: await contentsOf(live) },
    [live],
  );
  if (items && !live) return <Gone />;
  if (!value?.row || error) return <Pending error={error} />;

  const { row, shown } = value;
  const { item } = row;
  return (
    <Page title={row.name} mark={<RowMark row={row} />} tabTitle="Item · Vault" back={BACK} narrow>
      {!item.trashed && <Actions row={row} />}
      <SharedIn item={item} />
      <Remarks row={row} />
      {shown.recipe && !inPane && <Reminder />}
      <Conflicts
        item={item}
        labels={labelsOf(item)}
        show={(field, other) => conflicting(item, field, other)}
      />
      <Values item={item} shown={shown} />
      {shown.recipe && <RecipeSection site={item} recipe={shown.recipe} />}
      <Files item={item} />
      <History history={shown.history} />
      <NotChosen item={item} values={shown.notChosen} />
      <Imported details={item.data.imported} />
      <Dates shown={shown} />
    </Page>
  );
}

function Actions({ row: { id, item, favorite } }: { row: Row }) {
  const account = useAccount();
  const [canEdit, canMove] = [useCanEdit(item), useCanMove()];
  const [moving, setMoving] = useState(false);
  const change = useChange(item);

  async function clone(): Promise<void> {
    const copy = await account.put(await cloneItem(item.data));
    navigate(`/vault/item/${copy.id}/edit`);
    toast(item.space ? "Cloned, as a private item." : "Cloned.", () => account.trash(copy.id));
  }

  async function remove(): Promise<void> {
    const log = logOf(account, item);
    await log.trash(item.id);
    navigate("/vault");
    toast(`Moved to the trash${item.space ? ", for every member" : ""}.`, () =>
      log.restore(item.id),
    );
  }

  if (!canEdit)
    return (
      <div class="actions">
        <Button icon="copy" onClick={clone}>
          Clone
        </Button>
      </div>
    );
  return (
    <div class="actions item-actions">
      <Button icon="edit" href={`#/vault/item/${id}/edit`}>
        Edit
      </Button>
      {canMove && (
        <Button icon="move" onClick={() => setMoving(true)}>
          Move
        </Button>
      )}
      <span class="grow" />
      <Button
        tone="quiet"
        icon="star"
        label="Favourite"
        pressed={favorite}
        onClick={() => change(revise(item.data, { favorite: !favorite }))}
      />
      <Button tone="quiet" icon="copy" label="Clone" onClick={clone} />
      <Button tone="quiet" icon="trash" label="Delete" onClick={remove} />
      {moving && (
        <Move
          items={[item]}
          onMoved={([key]) => navigate(`/vault/item/${key}`, { replace: true })}
          onClose={() => setMoving(false)}
        />
      )}
    </div>
  );
}

function Remarks({ row: { item, convertible } }: { row: Row }) {
  const account = useAccount();
  const canEdit = useCanEdit(item);
  const change = useChange(item);
  return (
    <>
      {item.trashed && (
        <Notice
          actions={
            canEdit && (
              <Button onClick={() => logOf(account, item).restore(item.id)}>Restore</Button>
            )
          }
        >
          This item is in the trash.
        </Notice>
      )}
      {item.spilledFrom && (
        <Notice>
          This holds what did not fit when two edits of{" "}
          <a href={`#/vault/item/${keyOf({ ...item, id: item.spilledFrom })}`}>another item</a> were
          merged.
        </Notice>
      )}
      {convertible && canEdit && (
        <Notice
          actions={<Button onClick={() => change(convert(item.data))}>Convert this one</Button>}
        >
          An earlier import had no form for this. It has one now.
        </Notice>
      )}
    </>
  );
}

function Dates({ shown: { createdAt, updatedAt } }: { shown: Contents }) {
  const dates = [
    createdAt && `Created ${formatTime(createdAt)}`,
    updatedAt && updatedAt !== createdAt && `Changed ${formatTime(updatedAt)}`,
  ].filter(Boolean);
  return dates.length > 0 ? <p class="hint">{dates.join(" · ")}</p> : null;
}

function useChange(item: Item) {
  const account = useAccount();
  return async (data: Promise<Data>) => logOf(account, item).update(item, await data);
}
