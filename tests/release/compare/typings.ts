// Compares two builds of the npm package, by their declarations. Assignability alone would not do:
// it passes a dropped option, and refuses a new error code.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** Whether a program passes a value to the package, or gets it from there. */
type Flow = "passed" | "got";

/** What in the package at `today` would break a program that was written against `released`. */
export function breaksInTypes(released: string, today: string): string[] {
  const [before, after] = [entriesOf(released), entriesOf(today)];
  const options = { strict: true, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram([...before.values(), ...after.values()], options);
  const checker = program.getTypeChecker();
  const breaks: string[] = [];
  const compared = { passed: new Map<ts.Type, ts.Type[]>(), got: new Map<ts.Type, ts.Type[]>() };

  function compare(at: string, flow: Flow, then: ts.Type, now: ts.Type): void {
    const others = compared[flow].get(then) ?? [];
    if (then === now || others.includes(now)) return;
    compared[flow].set(then, [...others, now]);

    if (then.isUnion() || now.isUnion()) return compareUnions(at, flow, then, now);
    if (kindOf(then) !== kindOf(now)) return void breaks.push(`${at} was ${kindOf(then)}`);
    if (isBuiltIn(then)) {
      const held = (type: ts.Type) => checker.getTypeArguments(type as ts.TypeReference);
      held(then).forEach((type, place) => compare(at, flow, type, held(now)[place]!));
    } else if (isObject(then)) {
      compareFields(at, flow, then, now);
      for (const kind of [ts.SignatureKind.Call, ts.SignatureKind.Construct]) {
        const calls = checker.getSignaturesOfType(now, kind);
        checker.getSignaturesOfType(then, kind).forEach((call, overload) => {
          compareCalls(at, flow, call, calls[overload]);
        });
      }
    }
  }

  function compareUnions(at: string, flow: Flow, then: ts.Type, now: ts.Type): void {
    const added = now.isUnion() ? [...now.types] : [now];
    for (const member of then.isUnion() ? then.types : [then]) {
      const place = added.findIndex((other) => kindOf(other) === kindOf(member));
      if (place >= 0) compare(at, flow, member, added.splice(place, 1)[0]!);
      else if (flow === "passed" || member.isStringLiteral()) {
        breaks.push(`${at} no longer has ${kindOf(member)}`);
      }
    }
    // Lists of names, such as the error codes, may grow.
    for (const member of added.filter((type) => flow === "got" && !type.isStringLiteral())) {
      breaks.push(`${at} may now be ${kindOf(member)}`);
    }
  }

  function compareFields(at: string, flow: Flow, then: ts.Type, now: ts.Type): void {
    for (const field of then.getProperties()) {
      const [place, successor] = [`${at}.${field.name}`, now.getProperty(field.name)];
      if (!successor) breaks.push(`${place} is gone`);
      else if (flow === "got" && isRequired(field) && !isRequired(successor)) {
        breaks.push(`${place} may now be absent`);
      } else compare(place, flow, typeOf(field), typeOf(successor));
    }
    for (const field of now.getProperties().filter((own) => flow === "passed" && isRequired(own))) {
      if (!isRequired(then.getProperty(field.name))) {
        breaks.push(`${at}.${field.name} is now required`);
      }
    }
    const [values, newValues] = [then.getStringIndexType(), now.getStringIndexType()];
    if (values) compare(`${at}[]`, flow, values, newValues ?? checker.getNeverType());
  }

  function compareCalls(at: string, flow: Flow, then: ts.Signature, now?: ts.Signature): void {
    if (!now) return void breaks.push(`${at}() is gone`);
    const needed = ({ declaration }: ts.Signature) =>
      declaration?.parameters.filter((own) => ts.isParameter(own) && !own.questionToken).length ??
      0;
    if (flow === "got" && needed(now) > needed(then)) breaks.push(`${at} needs more arguments`);
    then.parameters.forEach((parameter, position) => {
      const [place, successor] = [`${at}(${parameter.name})`, now.parameters[position]];
      if (!successor) breaks.push(`${place} is gone`);
      else compare(place, flow === "got" ? "passed" : "got", typeOf(parameter), typeOf(successor));
    });
    compare(`${at}()`, flow, then.getReturnType(), now.getReturnType());
  }

  const typeOf = (symbol: ts.Symbol) => checker.getTypeOfSymbol(symbol);
  const isBuiltIn = ({ symbol }: ts.Type) =>
    Boolean(symbol && symbol.flags & ts.SymbolFlags.Interface) &&
    symbol.declarations!.some((own) => program.isSourceFileDefaultLibrary(own.getSourceFile()));

  function kindOf(type: ts.Type): string {
    if (isBuiltIn(type)) return type.symbol.name;
    if (type.isTypeParameter()) return "generic";
    return isObject(type) ? "an object" : checker.typeToString(type);
  }

  function exportsOf(file = ""): Map<string, ts.Symbol> {
    const source = program.getSourceFile(file);
    const all = source ? checker.getExportsOfModule(checker.getSymbolAtLocation(source)!) : [];
    const target = (own: ts.Symbol) =>
      own.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(own) : own;
    return new Map(all.map((own) => [own.name, target(own)]));
  }

  for (const [entry, file] of before) {
    const successors = exportsOf(after.get(entry));
    for (const [name, then] of exportsOf(file)) {
      const now = successors.get(name);
      const read = then.flags & ts.SymbolFlags.Value ? typeOf : checker.getDeclaredTypeOfSymbol;
      if (now) compare(name, "got", read(then), read(now));
      else breaks.push(`${name} is gone`);
    }
  }
  return breaks;
}

/** The declaration file of each path that can be imported. */
function entriesOf(folder: string): Map<string, string> {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = Object.entries<{ types: string }>(manifest.exports);
  return new Map(entries.map(([entry, { types }]) => [entry, join(folder, types)]));
}

const isObject = (type: ts.Type) => type.isIntersection() || type.flags & ts.TypeFlags.Object;

const isRequired = (field?: ts.Symbol) => field && !(field.flags & ts.SymbolFlags.Optional);
