import type { Item } from "rimfrost";
import type { Contents } from "rimfrost/vault";
import { formatTime } from "../../format.ts";
import { kindNamed, masksNotes, partsOf } from "../kinds.ts";
import { Line, Plain, Secret } from "../values.tsx";
import { DerivedPassword } from "./Derived.tsx";
import { Totp } from "./Totp.tsx";

export function Values({ item, shown }: { item: Item; shown: Contents }) {
  const { username, password, recipe, totp, urls, links, fields, notes, tags } = shown;
  const { parts, sshKey, passkeys } = shown;
  const lines = [
    ...partsOf(kindNamed(item.data.kind) ?? "note").map(({ key, label, secret }) => {
      const [value, Value] = [parts[key], secret ? Secret : Plain];
      return (
        value && (
          <Line label={label}>
            <Value label={label} value={value} />
          </Line>
        )
      );
    }),
    sshKey && (
      <Line label="Public key">
        <Plain label="Public key" value={sshKey.publicKey} mono />
      </Line>
    ),
    sshKey && (
      <Line label="Fingerprint">
        <Plain label="Fingerprint" value={sshKey.fingerprint} mono />
      </Line>
    ),
    // An identity has it among its parts.
    username && !parts.username && (
      <Line label="Username">
        <Plain label="Username" value={username} />
      </Line>
    ),
    password && (
      <Line label="Password">
        <Secret label="Password" value={password} />
      </Line>
    ),
    recipe && (
      <Line label="Derived password">
        <DerivedPassword label="Password" recipe={recipe} />
      </Line>
    ),
    totp && (
      <Line label="One-time code">
        <Totp secret={totp} />
      </Line>
    ),
    ...urls.map((url, at) => (
      <Line label="Website">
        <span class="value">
          <span class="verbatim" dir="ltr">
            {links[at] ? (
              <a href={links[at]} target="_blank" rel="noopener noreferrer">
                {url}
              </a>
            ) : (
              url
            )}
          </span>
        </span>
      </Line>
    )),
    ...passkeys.map(({ rpId, userName, createdAt }) => (
      <Line label="Passkey">
        <span class="value">
          <bdi class="verbatim">
            {[userName, rpId, createdAt && formatTime(createdAt)].filter(Boolean).join(" · ")}
          </bdi>
        </span>
      </Line>
    )),
    ...fields.map(({ name, value, hidden }) => {
      const [label, Value] = [name || "Custom field", hidden === false ? Plain : Secret];
      return (
        <Line label={label}>
          <Value label={label} value={value} />
        </Line>
      );
    }),
    notes && (
      <Line label="Notes">
        {masksNotes(item.data) ? (
          <Secret label="Notes" value={notes} prose />
        ) : (
          <span class="value">
            <span class="verbatim" dir="auto">
              {notes}
            </span>
          </span>
        )}
      </Line>
    ),
    tags.length > 0 && (
      <Line label="Tags">
        <span class="value chips">
          {tags.map((tag) => (
            <span key={tag} class="chip">
              <bdi>{tag}</bdi>
            </span>
          ))}
        </span>
      </Line>
    ),
  ];
  if (!lines.some(Boolean))
    return <p class="card muted">It has only a title. Edit it to add more.</p>;
  return <dl class="card values">{lines}</dl>;
}
