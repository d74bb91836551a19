/// <reference types="vite/client" />
import { type Account, connect, type Item, type Log } from "rimfrost";

type Todo = { kind: "todo"; title: string; done: boolean };

const client = connect({ server: import.meta.env.VITE_SERVER ?? "http://127.0.0.1:8080" });
const $ = <T extends HTMLElement>(selector: string): T => document.querySelector<T>(selector)!;
const complain = (error: Error): void => void ($("p").textContent = error.message);

async function enter(form: FormData, isNew: boolean): Promise<Account> {
  const [email, password] = [String(form.get("email")), String(form.get("password"))];
  if (!isNew) return client.signIn({ email, password });
  const recoveryCode = await client.newRecoveryCode();
  alert(`Save this recovery code. Nothing else replaces a lost password.\n${recoveryCode}`);
  return client.signUp({ email, password, recoveryCode, handle: crypto.randomUUID() });
}

function row(log: Log, todo: Item<Todo>): HTMLLIElement {
  const box = Object.assign(document.createElement("input"), { type: "checkbox" });
  [box.checked, box.ariaLabel] = [todo.data.done, todo.data.title];
  box.onchange = () => log.update(todo, { ...todo.data, done: box.checked }).catch(complain);
  const remove = Object.assign(document.createElement("button"), { textContent: "Delete" });
  remove.onclick = () => log.delete(todo.id).catch(complain);
  const item = document.createElement("li");
  item.append(box, ` ${todo.data.title} `, remove);
  return item;
}

async function show(account: Account): Promise<void> {
  let chosen = "";
  // A space has the same calls as the account, so the rest need not know which it is.
  const log = (): Log => account.space(chosen) ?? account;
  const draw = async (): Promise<void> => {
    const names = account.spaces.map(
      ({ id, info }) => new Option(info.name || "Waiting for an admin", id, false, id === chosen),
    );
    $("select").replaceChildren(new Option("Only mine", ""), ...names);
    $("#invite").hidden = account.space(chosen)?.info.role !== "admin";
    const [from, todos] = [log(), await log().list<Todo>("todo")];
    todos.sort((a, b) => a.data.title.localeCompare(b.data.title));
    $("ul").replaceChildren(...todos.map((todo) => row(from, todo)));
  };
  const choose = ({ id }: { id: string }): Promise<void> => ((chosen = id), draw());
  account.subscribeAll(() => draw().catch(complain));
  account.onSpaces(() => draw().catch(complain));

  $("select").onchange = () => choose({ id: $<HTMLSelectElement>("select").value }).catch(complain);
  $("#create").onclick = () =>
    account
      .createSpace(prompt("Its name") ?? "")
      .then(choose)
      .catch(complain);
  $("#join").onclick = () =>
    account
      .join(prompt("The link") ?? "")
      .then(choose)
      .catch(complain);
  $("#invite").onclick = () =>
    account
      .space(chosen)
      ?.invite("writer")
      .then((link) => ($("output").textContent = link), complain);
  $("#add").onsubmit = (event) => {
    event.preventDefault();
    const title = $<HTMLInputElement>("#add input").value;
    const todo: Todo = { kind: "todo", title, done: false };
    log()
      .put(todo)
      .then(() => $<HTMLFormElement>("#add").reset(), complain);
  };
  [$("#enter").hidden, $("main").hidden, $("p").textContent] = [true, false, ""];
  await draw();
}

$("#enter").onsubmit = (event) => {
  event.preventDefault();
  const isNew = event.submitter?.getAttribute("value") === "up";
  enter(new FormData($<HTMLFormElement>("#enter")), isNew)
    .then(show)
    .catch(complain);
};
