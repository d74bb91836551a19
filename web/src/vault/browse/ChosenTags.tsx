import { useState } from "preact/hooks";
import { Button } from "../../ui/Button.tsx";
import { Icon } from "../../ui/Icon.tsx";
import type { Row } from "../catalog.ts";
import { RenameTag } from "./RenameTag.tsx";

interface Props {
  rows: Row[];
  tags: string[];
  onTags: (tags: string[]) => void;
}

/** The tags that narrow the list. One alone can be renamed from here. */
export function ChosenTags({ rows, tags, onTags }: Props) {
  const [renaming, setRenaming] = useState<string>();
  if (tags.length === 0) return null;
  return (
    <div class="chips chosen">
      {tags.map((tag) => (
        <button
          key={tag}
          type="button"
          class="chip"
          aria-label={`Stop filtering by ${tag}`}
          onClick={() => onTags(tags.filter((other) => other !== tag))}
        >
          <bdi>{tag}</bdi>
          <Icon name="close" />
        </button>
      ))}
      {tags.length === 1 && (
        <Button tone="quiet" onClick={() => setRenaming(tags[0])}>
          Rename the tag
        </Button>
      )}
      {renaming !== undefined && (
        <RenameTag
          tag={renaming}
          rows={rows}
          onRenamed={(tag) => onTags([tag])}
          onClose={() => setRenaming(undefined)}
        />
      )}
    </div>
  );
}
