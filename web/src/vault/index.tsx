import { useRoute } from "../router.ts";
import { Empty } from "../ui/Page.tsx";
import { Browser } from "./browse/Browser.tsx";
import { GeneratorTab } from "./Generator.tsx";
import { Editor } from "./items/Editor.tsx";
import { Reprompt } from "./items/Reprompt.tsx";
import { Trash } from "./items/Trash.tsx";
import { View } from "./items/View.tsx";
import { kindNamed } from "./kinds.ts";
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
      return <Browser />;
    case "new":
      return (
        <Browser isEditing>
          <Editor kind={kindNamed(which) ?? "login"} />
        </Browser>
      );
    case "item":
      return (
        <Browser open={which} isEditing={action === "edit"}>
          <Reprompt key={which} id={which}>
            {action === "edit" ? <Editor id={which} /> : <View id={which} />}
          </Reprompt>
        </Browser>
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
