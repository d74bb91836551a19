import { useState } from "preact/hooks";
import type { ImportOptions, Preview, Role } from "rimfrost/vault";
import { Select } from "../../ui/fields.tsx";

const ROLES: [Role, string][] = [
  ["title", "Title"],
  ["username", "Username"],
  ["password", "Password"],
  ["url", "Website"],
  ["totp", "Authenticator secret"],
  ["notes", "Notes"],
  ["tags", "Tags"],
  ["folder", "Folder, as one tag"],
  ["flag", "Yes or no, as a tag"],
  ["type", "Kind of item"],
  ["field", "A custom field"],
  ["fields", "Custom fields, one a line"],
  ["detail", "A detail to keep aside"],
  ["skip", "Leave out"],
];

const ENCODINGS = [
  ["", "As detected"],
  ["utf-8", "Unicode (UTF-8)"],
  ["windows-1252", "Western European"],
  ["macintosh", "Western European (Mac)"],
  ["windows-1250", "Central European"],
  ["windows-1257", "Baltic"],
  ["windows-1251", "Cyrillic"],
  ["windows-1253", "Greek"],
  ["windows-1254", "Turkish"],
  ["windows-1255", "Hebrew"],
  ["windows-1256", "Arabic"],
  ["windows-874", "Thai"],
  ["windows-1258", "Vietnamese"],
  ["gbk", "Simplified Chinese"],
  ["big5", "Traditional Chinese"],
  ["shift_jis", "Japanese"],
  ["euc-kr", "Korean"],
] as const;

interface Props {
  preview: Preview;
  options: ImportOptions;
  onOptions: (options: ImportOptions) => void;
}

/** Lets the person overrule the encoding and the meaning of each column. */
export function Corrections({
  preview: { columns, format, encodingGuessed },
  options,
  onOptions,
}: Props) {
  const [unfamiliar] = useState(format === "CSV");
  return (
    <>
      {(encodingGuessed || options.encoding) && (
        <Select<string>
          label="Encoding"
          name="encoding"
          options={ENCODINGS}
          value={options.encoding ?? ""}
          onValue={(encoding) => onOptions({ ...options, encoding: encoding || undefined })}
        />
      )}
      {columns.length > 0 && (
        <details class="fold" open={unfamiliar}>
          <summary>What each column holds</summary>
          <div class="columns">
            {columns.map(({ name, role }, at) => (
              <Select
                key={at}
                label={name}
                name={`column-${at}`}
                options={ROLES}
                value={options.mapping?.[at] ?? role}
                onValue={(chosen) =>
                  onOptions({ ...options, mapping: { ...options.mapping, [at]: chosen } })
                }
              />
            ))}
          </div>
        </details>
      )}
    </>
  );
}
