import { Button } from "../../ui/Button.tsx";
import { Notice } from "../../ui/Notice.tsx";

/** For someone whose default seed follows gokey 0.1. */
export function OfferToMove() {
  return (
    <Notice
      title="This seed’s passphrase protects nothing"
      actions={<Button href="#/vault/seeds/replace">Move to a new seed</Button>}
    >
      Your default seed follows gokey 0.1, so its exported file gives every password by itself. In
      the vault it is as safe as any other. A new seed closes that gap, and you change each site’s
      password when it suits you.
    </Notice>
  );
}
