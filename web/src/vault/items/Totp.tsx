import { useEffect } from "preact/hooks";
import { totpCode } from "rimfrost/vault";
import { useLoad } from "../../ui/load.ts";
import { Copy } from "../values.tsx";

/** The present code, with the seconds that it has left. */
export function Totp({ secret }: { secret: string }) {
  const { value: code, error, reload } = useLoad(() => totpCode(secret), [secret]);
  useEffect(() => {
    const timer = setTimeout(reload, 1000 - (Date.now() % 1000));
    return () => clearTimeout(timer);
  }, [code]);

  if (error) return <span class="value field-error">{error}</span>;
  if (!code) return <span class="value" />;
  const half = code.digits.length % 2 ? 0 : code.digits.length / 2;
  return (
    <span class="value">
      <span class="verbatim mono one-time" translate={false}>
        <span>{code.digits.slice(0, half)}</span>
        <span>{code.digits.slice(half)}</span>
      </span>
      <span class="countdown" role="timer" aria-label="Seconds until the next code">
        <svg viewBox="0 0 20 20" aria-hidden="true">
          <circle cx="10" cy="10" r="8" />
          <circle
            cx="10"
            cy="10"
            r="8"
            pathLength={code.period}
            stroke-dasharray={`${code.remaining} ${code.period}`}
          />
        </svg>
        {code.remaining} s
      </span>
      <Copy label="Code" value={code.digits} secret />
    </span>
  );
}
