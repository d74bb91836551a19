import { useEffect, useState } from "preact/hooks";
import { Dialog } from "../../ui/Dialog.tsx";

/** By their first bytes. SVG is not among them: opened in a tab, it would run as this origin. */
const RASTERS = [
  ["image/png", /^\x89PNG\r\n/],
  ["image/jpeg", /^\xff\xd8\xff/],
  ["image/gif", /^GIF8[79]a/],
  ["image/webp", /^RIFF.{4}WEBP/s],
  ["image/avif", /^.{4}ftypavi[fs]/s],
] as const;

const LARGEST_BYTES = 50 << 20;

/** Only decides whether a preview is offered. */
export function looksLikePicture(file: { name: string; type: string; size: number }): boolean {
  const isNamed = /\.(png|jpe?g|gif|webp|avif)$/i.test(file.name);
  return file.size <= LARGEST_BYTES && (isNamed || RASTERS.some(([type]) => type === file.type));
}

/** The content with the type that its own bytes show, never the one that it was given. */
export async function asPicture(content: Blob): Promise<Blob> {
  const start = String.fromCharCode(...new Uint8Array(await content.slice(0, 16).arrayBuffer()));
  const [type] = RASTERS.find(([, magic]) => magic.test(start)) ?? [];
  if (!type) throw new Error("This is no picture that can be shown here. Download it instead.");
  return new Blob([content], { type });
}

export function Picture(props: { name: string; content: Blob; onClose: () => void }) {
  const [url, setUrl] = useState<string>();
  const [broken, setBroken] = useState(false);
  useEffect(() => {
    const url = URL.createObjectURL(props.content);
    setUrl(url);
    return () => URL.revokeObjectURL(url);
  }, [props.content]);
  return (
    <Dialog title={props.name} onClose={props.onClose}>
      {broken ? (
        <p>This browser cannot show the picture. Download it instead.</p>
      ) : (
        url && (
          <img class="file-picture" src={url} alt={props.name} onError={() => setBroken(true)} />
        )
      )}
    </Dialog>
  );
}
