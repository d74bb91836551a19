import { Icon, type IconName } from "./Icon.tsx";

const HUES = 12;

/** A name's first letter on a colour of its own. A site's icon is never fetched: that would tell. */
export function Monogram({ name, icon }: { name: string; icon?: IconName }) {
  const letter = /[\p{L}\p{N}\p{Extended_Pictographic}]/u.exec(name)?.[0] ?? "·";
  let hash = 0;
  // By the first word, so that two accounts at one site look alike.
  for (const char of /\S{0,32}/.exec(name.trim())?.[0] ?? "")
    hash = (hash * 31 + char.charCodeAt(0)) % 65_521;
  const style = { "--hue": String((hash % HUES) * (360 / HUES)) };
  return (
    <span class="monogram" style={style} data-letter={icon ? undefined : letter} aria-hidden="true">
      {icon && <Icon name={icon} />}
    </span>
  );
}
