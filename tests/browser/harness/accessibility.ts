import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

/** No axe violation, and nothing wider than the window. */
export async function expectAccessible(page: Page): Promise<void> {
  // The legacy mode saves opening a second page for each run. The app has no frames.
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"] })
    .analyze();
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map(({ target, failureSummary }) => `${id} at ${target.join(" ")}: ${failureSummary}`),
  );
  expect.soft(found, `axe on ${page.url()}`).toEqual([]);
  const overflowing = await page.evaluate(() =>
    [...document.querySelectorAll("html, dialog")]
      .filter((box) => box.scrollWidth > box.clientWidth)
      .map((box) => box.tagName),
  );
  expect.soft(overflowing, `sideways scrolling on ${page.url()}`).toEqual([]);
}

/** With RIMFROST_GALLERY set to a folder, pictures the page there at a phone's and a desk's width. */
export async function picture(page: Page, name: string): Promise<void> {
  const [gallery, size] = [process.env.RIMFROST_GALLERY, page.viewportSize()];
  if (!gallery || !size) return;
  for (const width of [360, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    await page.waitForTimeout(500);
    await page.screenshot({ path: join(gallery, `${name}-${width}.png`) });
  }
  await page.setViewportSize(size);
}
