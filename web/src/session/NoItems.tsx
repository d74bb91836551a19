import type { ComponentProps } from "preact";
import { Empty } from "../ui/Page.tsx";
import { useStatus } from "./context.ts";

/** Says that the account has no such items, but only where this device can know that. */
export function NoItems(props: ComponentProps<typeof Empty>) {
  if (useStatus().complete) return <Empty {...props} />;
  return <Empty title="Not here yet">What you have is shown once this device has synced.</Empty>;
}
