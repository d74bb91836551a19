import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../format.ts";
import { Button } from "../../ui/Button.tsx";
import { Dialog } from "../../ui/Dialog.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { FileField } from "../fields.tsx";
import { secretInFrame, secretInPicture } from "./qr.ts";

const FRAME_MS = 150;

interface Props {
  onSecret: (secret: string) => void;
  onClose: () => void;
}

/** Takes an authenticator secret from a picture that is picked or pasted, or from the camera. */
export function ScanQr({ onSecret, onClose }: Props) {
  const [problem, setProblem] = useState<string>();
  const [filming, setFilming] = useState(false);
  const complain = (thrown: unknown) => setProblem(messageOf(thrown));

  function take(secret: string): void {
    onSecret(secret);
    onClose();
  }

  function read(file?: File): void {
    setProblem(undefined);
    if (file) secretInPicture(file).then(take, complain);
  }

  useEffect(() => {
    const paste = (event: ClipboardEvent) => read(event.clipboardData?.files[0]);
    addEventListener("paste", paste);
    return () => removeEventListener("paste", paste);
  });

  return (
    <Dialog title="Read a QR code" onClose={onClose}>
      <FileField
        label="Picture"
        name="picture"
        hint="Or paste a screenshot. It is read on this device."
        onFile={read}
      />
      {filming ? (
        <Camera onSecret={take} onProblem={complain} />
      ) : (
        "mediaDevices" in navigator && (
          <div class="actions">
            <Button icon="camera" onClick={() => setFilming(true)}>
              Use the camera
            </Button>
          </div>
        )
      )}
      {problem && <Notice tone="danger">{problem}</Notice>}
    </Dialog>
  );
}

function Camera(props: Pick<Props, "onSecret"> & { onProblem: (problem: unknown) => void }) {
  const video = useRef<HTMLVideoElement>(null);
  const latest = useRef(props);
  latest.current = props;

  async function film(screen: HTMLVideoElement, over: AbortSignal): Promise<void> {
    const stream = await navigator.mediaDevices
      .getUserMedia({ video: { facingMode: "environment" } })
      .catch(() => {
        throw new Error(
          "There is no camera, or this site may not use it. Choose a picture instead.",
        );
      });
    try {
      screen.srcObject = stream;
      while (!over.aborted) {
        // Another QR code in view is no reason to stop looking.
        const secret = await secretInFrame(screen).catch(latest.current.onProblem);
        if (secret && !over.aborted) return latest.current.onSecret(secret);
        await new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      }
    } finally {
      for (const track of stream.getTracks()) track.stop();
    }
  }

  useEffect(() => {
    const over = new AbortController();
    if (video.current) film(video.current, over.signal).catch(props.onProblem);
    return () => over.abort();
  }, []);
  return <video ref={video} class="camera" aria-label="Camera" autoplay muted playsInline />;
}
