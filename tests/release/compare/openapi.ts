// A server may take more and promise more than it did, and never less.

interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  enum?: string[];
  required?: string[];
  properties?: Record<string, Schema>;
  items?: Schema;
  allOf?: Schema[];
  oneOf?: Schema[];
  [limit: `${"min" | "max"}${string}`]: number | undefined;
}

interface Message {
  content?: Record<string, { schema?: Schema }>;
}

interface Operation {
  security?: object[];
  parameters?: { name: string; required?: boolean; schema: Schema }[];
  requestBody?: Message;
  responses: Record<string, Message>;
}

export interface Description {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

type Side = "request" | "answer";

/** The one list that released clients read as open. */
const PROBLEM_CODES = "#/components/schemas/Code";

/** What in `today` would break a client that was written from `released`. */
export function breaksInApi(released: Description, today: Description): string[] {
  const breaks: string[] = [];

  function compareMessages(at: string, side: Side, then?: Message, now?: Message): void {
    if (side === "request" && !then && now) breaks.push(`${at} is now required`);
    for (const [type, { schema = {} }] of Object.entries(then?.content ?? {})) {
      compare(
        `${at} ${type}`,
        side,
        schema,
        now?.content?.[type] && (now.content[type].schema ?? {}),
      );
    }
  }

  function compare(at: string, side: Side, before: Schema, after?: Schema): void {
    if (!after) return void breaks.push(`${at} is gone`);
    const [then, now] = [flatten(before, released), flatten(after, today)];
    const [sent, taken] = side === "request" ? [then, now] : [now, then];
    if (beyond(typesOf(sent), typesOf(taken)).length > 0 || then.format !== now.format) {
      breaks.push(`${at} has another type`);
    }
    if (taken.enum && (side === "request" || before.$ref !== PROBLEM_CODES)) {
      for (const value of beyond(sent.enum ?? ["anything"], taken.enum)) {
        breaks.push(`${at} ${side === "request" ? "no longer takes" : "may now be"} ${value}`);
      }
    }
    for (const name of beyond(taken.required, sent.required)) {
      breaks.push(`${at} ${name} ${side === "request" ? "is now required" : "may now be absent"}`);
    }
    for (const unit of side === "request" ? ["imum", "Length", "Items"] : []) {
      const [min, max] = [`min${unit}`, `max${unit}`] as const;
      if ((now[min] ?? -Infinity) > (then[min] ?? -Infinity)) breaks.push(`${at}: higher ${min}`);
      if ((now[max] ?? Infinity) < (then[max] ?? Infinity)) breaks.push(`${at}: lower ${max}`);
    }
    for (const [name, field] of Object.entries(then.properties ?? {})) {
      compare(`${at} ${name}`, side, field, now.properties?.[name]);
    }
    if (then.items) compare(`${at}[]`, side, then.items, now.items);
  }

  for (const [path, operations] of Object.entries(released.paths)) {
    for (const [method, then] of Object.entries(operations)) {
      const [at, now] = [`${method} ${path}`, today.paths[path]?.[method]];
      if (!now) {
        breaks.push(`${at} is gone`);
        continue;
      }
      if (then.security && !now.security) breaks.push(`${at} now needs a session`);
      compare(`${at} parameter`, "request", parametersOf(then), parametersOf(now));
      compareMessages(`${at} request`, "request", then.requestBody, now.requestBody);
      for (const [status, answer] of Object.entries(then.responses)) {
        if (!now.responses[status]) breaks.push(`${at} ${status} is gone`);
        else compareMessages(`${at} ${status}`, "answer", answer, now.responses[status]);
      }
    }
  }
  return breaks;
}

/** One schema with no reference or parts. The API's only alternatives are a type or null. */
function flatten(schema: Schema, api: Description): Schema {
  const named = schema.$ref && api.components.schemas[schema.$ref.split("/").at(-1)!];
  const parts = (named ? [named] : (schema.allOf ?? schema.oneOf))?.map((s) => flatten(s, api));
  if (!parts) return schema;
  return {
    ...Object.assign({}, ...parts),
    type: parts.flatMap(typesOf),
    required: parts.flatMap((part) => part.required ?? []),
    properties: Object.assign({}, ...parts.map((part) => part.properties)),
  };
}

function parametersOf({ parameters = [] }: Operation): Schema {
  return {
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
}

const typesOf = ({ type = [] }: Schema) => [type].flat();

const beyond = (these: string[] = [], those: string[] = []) =>
  these.filter((value) => !those.includes(value));
