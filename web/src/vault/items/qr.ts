// Authenticator secrets in QR codes. The decoder is fetched when it is first needed.

/** The longest side, in pixels, at each try. A photo often reads better when it is small. */
const SIDES = [1200, 2400, 600];

export async function secretInPicture(file: Blob): Promise<string> {
  const picture = await createImageBitmap(file).catch(() => {
    throw new Error("That is not a picture that this browser can open. Choose a PNG or a JPEG.");
  });
  try {
    for (const side of SIDES) {
      const secret = await secretIn(picture, picture.width, picture.height, side);
      if (secret) return secret;
    }
  } finally {
    picture.close();
  }
  throw new Error("No QR code was found in that picture. Crop it closer, or type the secret.");
}

export async function secretInFrame(video: HTMLVideoElement): Promise<string | undefined> {
  if (video.videoWidth === 0) return undefined;
  return secretIn(video, video.videoWidth, video.videoHeight, 1000);
}

async function secretIn(
  source: CanvasImageSource,
  wide: number,
  high: number,
  side: number,
): Promise<string | undefined> {
  const { decodeQR } = await import("qr/decode.js");
  const scale = Math.min(1, side / Math.max(wide, high));
  // The white margin stands in for one that was cropped away, and lies behind what is transparent.
  const margin = 16;
  const [width, height] = [Math.ceil(wide * scale), Math.ceil(high * scale)];
  const canvas = new OffscreenCanvas(width + 2 * margin, height + 2 * margin);
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot read pictures. Type the secret instead.");
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(source, margin, margin, width, height);

  let text: string;
  try {
    text = decodeQR(context.getImageData(0, 0, canvas.width, canvas.height));
  } catch {
    return undefined;
  }
  if (/^(otpauth|steam):\/\//i.test(text)) return text;
  throw new Error(
    "That QR code holds no authenticator secret. Use the one that the site shows for two-step sign-in.",
  );
}
