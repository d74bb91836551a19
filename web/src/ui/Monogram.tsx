const HUES = 12;

/** A name's first letter on a colour of its own. A site's icon is never fetched: that would tell. */
export function Monogram({ name }: { name: string }) {
  const letter = /[\p{L}\p{N}\p{Extended_Pictographic}]/u.exec(name)?.[0] ?? "·";
  let hash = 0;
  for (const char of name.slice(0, 64)) hash = (hash * 31 + char.charCodeAt(0)) % 65_521;
  const style = { "--hue": String((hash % HUES) * (360 / HUES)) };
  return <span class="monogram" style={style} data-letter={letter} aria-hidden="true" />;
}
