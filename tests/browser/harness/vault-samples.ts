// A made-up vault, for pictures and for tests that need a large one.

const SITES = [
  "Aurora Bank",
  "Birch Mail",
  "City Library",
  "Dockside Gym",
  "Elk Insurance",
  "Ferry Tickets",
  "Glacier Cloud",
  "Harbour Power",
  "Ice Rink",
  "Juniper Books",
  "Kayak Club",
  "Lantern Music",
  "Moss Garden Shop",
  "Night Train",
  "Otter Photos",
  "Pine Pharmacy",
  "Quay Parking",
  "Rowan Router",
  "Ski Pass",
  "Tax Office",
];
const TAGS = ["emails", "emails/work", "emails/work/old", "finance", "home", "travel", "shopping"];

export const TOTP_SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP";

export function login(title: string, more: object = {}) {
  return { kind: "login", title, password: `the password of ${title}`, ...more };
}

export function sampleLogins(count: number) {
  return Array.from({ length: count }, (_, n) => {
    const site = SITES[n % SITES.length]!;
    const round = Math.floor(n / SITES.length);
    return login(round ? `${site} ${round + 1}` : site, {
      username: n % 3 ? "snowfox@example.org" : "snowfox",
      urls: [`https://${site.toLowerCase().replaceAll(" ", "-")}.example`],
      tags: [TAGS[n % TAGS.length]],
      ...(n % 4 === 0 && { totp: TOTP_SECRET }),
    });
  });
}
