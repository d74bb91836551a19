import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { useSession } from "../session/context.ts";
import { Checkbox, TextField } from "../ui/fields.tsx";
import { Icon } from "../ui/Icon.tsx";
import { useLoad } from "../ui/load.ts";
import { type Suggestion, TagInput } from "../ui/TagInput.tsx";
import { readActivity, VISIBILITIES, type Visibility } from "./activity.ts";
import { type Fields, readCoordinates } from "./form.ts";
import { AUDIENCES, MapLink } from "./parts.tsx";
import { type Entry, tagsOf } from "./search.ts";

const MEANINGS: Record<Visibility, string> = {
  private: "Only you. The server cannot read it.",
  semi: "All members, without your name.",
  public: "All members, with your handle.",
};

interface Props {
  fields: Fields;
  onChange: (change: Partial<Fields>) => void;
  /** All my activities, for their tags. */
  mine: Entry[];
  autofocus: boolean;
  /** An activity in a space is never on the board. */
  inSpace: boolean;
  /** Stands before the choice of who sees it. */
  children?: ComponentChildren;
}

export function EditorFields({ fields, onChange, mine, autofocus, inSpace, children }: Props) {
  const suggestions = useTagSuggestions(mine);
  const spot = useLoad(() => readCoordinates(fields.coordinates), [fields.coordinates]);
  const mapped = !spot.error && spot.value?.loc_lat !== undefined;
  const setDate = (date: string) => onChange({ date, time: date && fields.time });
  return (
    <>
      <TextField
        label="Title"
        name="title"
        required
        autofocus={autofocus}
        value={fields.title}
        onValue={(title) => onChange({ title })}
      />
      <TagInput
        tags={fields.tags}
        onTags={(tags) => onChange({ tags })}
        suggestions={suggestions}
      />
      <div class="columns">
        <TextField
          label="Day"
          name="date"
          type="date"
          max="9999-12-31"
          value={fields.date}
          onValue={setDate}
        />
        <TextField
          label="Time"
          name="time"
          type="time"
          hint="Leave it empty for the whole day."
          value={fields.time}
          onValue={(time) => onChange({ time })}
        />
      </div>
      <div class="columns">
        <TextField
          label="Place"
          name="place"
          value={fields.place}
          onValue={(place) => onChange({ place })}
        />
        <TextField
          label="Coordinates"
          name="coordinates"
          hint={
            mapped ? (
              <MapLink activity={readActivity(spot.value ?? {})} />
            ) : (
              "Paste them from a map: 59.91, 10.75"
            )
          }
          value={fields.coordinates}
          onValue={(coordinates) => onChange({ coordinates })}
        />
      </div>
      <TextField
        label="Notes"
        name="notes"
        hint="Notes and “Done” never go on the board."
        rows={3}
        value={fields.notes ?? ""}
        onValue={(notes) => onChange({ notes })}
      />
      <Checkbox
        label="Done"
        name="done"
        checked={fields.done ?? false}
        onChecked={(done) => onChange({ done })}
      />
      {children}
      <fieldset hidden={inSpace}>
        <legend>Who sees it</legend>
        <div class="audiences">
          {VISIBILITIES.map((visibility) => (
            <label key={visibility}>
              <input
                type="radio"
                name="visibility"
                checked={visibility === fields.visibility}
                onChange={() => onChange({ visibility })}
              />
              <strong>
                {AUDIENCES[visibility].label} <Icon name={AUDIENCES[visibility].icon} />
              </strong>
              <span class="hint">{MEANINGS[visibility]}</span>
            </label>
          ))}
        </div>
      </fieldset>
    </>
  );
}

/** My own tags, then the board's. Those are fetched whole, before anything is typed. */
function useTagSuggestions(mine: Entry[]): Suggestion[] {
  const { sharedTags } = useSession();
  const onBoard = useLoad(() => sharedTags.latest).value;
  return useMemo(() => {
    const shared = new Set([
      ...tagsOf(mine.filter(({ activity }) => activity.visibility !== "private")),
      ...(onBoard ?? []).map(({ name }) => name),
    ]);
    const names = new Set([...tagsOf(mine), ...shared]);
    return [...names].map((name) => ({ name, note: shared.has(name) ? "shared" : "private" }));
  }, [mine, onBoard]);
}
