import { useRoute } from "../router.ts";
import { Join } from "./Join.tsx";
import { SpaceList } from "./SpaceList.tsx";
import { SpacePage } from "./SpacePage.tsx";
import "../vault/vault.css";

/** Every screen under `#/spaces`, and the one that a link to a space opens. */
export default function Spaces() {
  const [section, part] = useRoute().path;
  if (section === "join") return <Join key={part} token={part ?? ""} />;
  return part ? <SpacePage key={part} id={part} /> : <SpaceList />;
}
