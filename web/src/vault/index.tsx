import { useRoute } from "../router.ts";
import { Empty } from "../ui/Page.tsx";
import { GeneratorTab } from "./Generator.tsx";
import { Editor } from "./items/Editor.tsx";
import { List } from "./items/List.tsx";
import { Trash } from "./items/Trash.tsx";
import { View } from "./items/View.tsx";
import { Report } from "./Report.tsx";
import { AddSeed } from "./seeds/AddSeed.tsx";
import { Seeds } from "./seeds/Seeds.tsx";
import { Tab } from "./Tab.tsx";
import { Export } from "./transfer/Export.tsx";
import { Import } from "./transfer/Import.tsx";
import "./vault.css";

/** Every screen under `#/vault`. */
export default function Vault() {
  const [, screen, which, action] = useRoute().path;
  switch (screen) {
    case undefined:
      return <List />;
    case "new":
      return (
        <Editor key={which} kind={which === "note" || which === "derived" ? which : "login"} />
      );
    case "item":
      return action === "edit" ? (
        <Editor key={which} id={which} />
      ) : (
        <View key={which} id={which} />
      );
    case "seeds":
      return which ? <AddSeed key={which} way={which} /> : <Seeds />;
    case "generator":
      return <GeneratorTab />;
    case "report":
      return <Report />;
    case "import":
      return <Import />;
    case "export":
      return <Export />;
    case "trash":
      return <Trash />;
    default:
      return (
        <Tab>
          <Empty title="No such page">Choose one of the tabs above.</Empty>
        </Tab>
      );
  }
}
