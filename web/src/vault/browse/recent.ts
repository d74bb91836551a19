import { useDraft } from "../../session/draft.ts";

const KEPT = 20;

/** The keys of the items last opened or copied, newest first. They stay on this device, sealed. */
export function useRecent(): [string[], (key: string) => void, ready: boolean] {
  const { value: keys = [], set, ready } = useDraft<string[]>("vault/recent");
  function note(key: string): void {
    if (ready && keys[0] !== key)
      set([key, ...keys.filter((other) => other !== key)].slice(0, KEPT));
  }
  return [keys, note, ready];
}
