import { Fragment } from "preact";
import { useRoute } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { type SpaceView, useSpaces } from "../spaces/logs.ts";
import { Happened, isNews } from "../spaces/people.tsx";
import { Button } from "../ui/Button.tsx";
import { Notice } from "../ui/Notice.tsx";

/** Who came and went, and what is wrong, in any space. A space's own page has the cures. */
export function SpaceBanners() {
  const [section, open] = useRoute().path;
  return (
    <>
      {useSpaces().map((space) => (
        <Banners key={space.id} space={space} isOpen={section === "spaces" && open === space.id} />
      ))}
    </>
  );
}

function Banners({ space, isOpen }: { space: SpaceView; isOpen: boolean }) {
  const { accountId } = useAccount().profile;
  const { alarm, problem } = space.status;
  const news = space.news.filter((change) => isNews(change, accountId));
  const isWorrying = news.some(({ act }) => act !== "admit" && act !== "set_role");
  const review = !isOpen && <Button href={`#/spaces/${space.id}`}>See the space</Button>;
  const name = <bdi class="person">{space.label}</bdi>;
  return (
    <>
      {!isOpen && (alarm ?? problem) && (
        <Notice tone={alarm ? "danger" : "warning"} actions={review}>
          {name}{" "}
          {alarm
            ? "failed its check, and does not sync. Your copy is as it was."
            : `does not sync. ${problem?.message}`}
        </Notice>
      )}
      {news.length > 0 && (
        <Notice
          tone={isWorrying ? "warning" : "info"}
          actions={
            <>
              {review}
              <Button onClick={space.log.markShown}>Got it</Button>
            </>
          }
        >
          {name}:
          {news.map((change) => (
            <Fragment key={change.id}>
              {" "}
              <Happened change={change} />
            </Fragment>
          ))}
        </Notice>
      )}
    </>
  );
}
