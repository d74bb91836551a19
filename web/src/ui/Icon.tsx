const circle = "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0";

const PATHS = {
  alert: "M12 4 2.5 20h19zM12 10v4.5M12 17.3v.2",
  back: "M19 12H5m6-6-6 6 6 6",
  board: "M4 4h7v9H4zM4 17h7v3H4zM15 4h5v4h-5zM15 12h5v8h-5z",
  calendar: "M4 6h16v14H4zM4 11h16M8 3v5M16 3v5",
  card: "M3 6h18v13H3zM3 10.5h18M6.5 15h4",
  camera: "M3 8h4l2-3h6l2 3h4v12H3zM8.5 13.5a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0",
  chevron: "m9 6 6 6-6 6",
  check: "m5 12.5 4.5 4.5L19 7",
  circle,
  clock: `${circle}M12 7v5l3 2`,
  close: "m6 6 12 12M18 6 6 18",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  device: "M5 5h14v11H5zM2 19.5h20",
  download: "M12 4v11m-5-4 5 5 5-5M5 20h14",
  edit: "m4 20 1-5L16 4l4 4L9 19zM13.5 6.5l4 4",
  exit: "M10 4H5v16h5M10 12h11m-4-4 4 4-4 4",
  eye: "M2 12q4-7 10-7t10 7q-4 7-10 7T2 12M9 12a3 3 0 1 0 6 0 3 3 0 1 0-6 0",
  eyeOff: "M2 12q4-7 10-7t10 7q-4 7-10 7T2 12M4 4l16 16",
  filter: "M4 6h16M7 12h10M10 18h4",
  flake: "M12 3v18M4.2 7.5l15.6 9M4.2 16.5l15.6-9M9.5 4.5 12 7l2.5-2.5M9.5 19.5 12 17l2.5 2.5",
  info: `${circle}M12 11v5.5M12 7.6v.2`,
  key: "M3 16a4.5 4.5 0 1 0 9 0 4.5 4.5 0 1 0-9 0M11 12.5 20 3.5M16.5 7l3 3",
  link: "M14 4h6v6M20 4l-9 9M18 14v6H4V6h6",
  list: "M9 6h11M9 12h11M9 18h11M4 6h.5M4 12h.5M4 18h.5",
  lock: "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
  mask: "M3 12h18M6 12l2-8h8l2 8M4 18a3 3 0 1 0 6 0 3 3 0 1 0-6 0M14 18a3 3 0 1 0 6 0 3 3 0 1 0-6 0M10 17.5h4",
  move: "M4 8h15m-4-4 4 4-4 4M20 16H5m4-4-4 4 4 4",
  note: "M6 3h9l4 4v14H6zM10 11h5M10 15h5",
  people:
    "M5.5 8.5a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M2.5 20q.8-5 6.5-5t6.5 5M15.5 5a3.5 3.5 0 0 1 0 7M18 15.3q3 1.2 3.5 4.7",
  person: "M8 8a4 4 0 1 0 8 0 4 4 0 1 0-8 0M4 21q1-6 8-6t8 6",
  pin: "M12 21q-7-6-7-11a7 7 0 0 1 14 0q0 5-7 11M10 10a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
  plus: "M12 5v14M5 12h14",
  print: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  qr: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2.5v2.5H14zM20 14v.1M20 20h-3M14 20v.1",
  refresh: "M20 12a8 8 0 1 1-2.5-5.8L20 9M20 4v5h-5",
  search: "M4 10.5a6.5 6.5 0 1 0 13 0 6.5 6.5 0 1 0-13 0M15.5 15.5 20 20",
  seed: "M12 21v-9M12 15q-8 0-8-8 8 0 8 8M12 12q0-8 8-8 0 8-8 8",
  settings:
    "M4 7h9m4 0h3M4 17h3m4 0h9M13 7a2 2 0 1 0 4 0 2 2 0 1 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
  shield: "M12 3 4.5 6v6q.5 6 7.5 9 7-3 7.5-9V6zM9 12l2 2 4-4",
  star: "m12 3.5 2.6 5.5 6 .8-4.4 4.2 1.1 6L12 17.1 6.7 20l1.1-6L3.4 9.8l6-.8z",
  tag: "M4 4h7l9 9-7 7-9-9zM8 8v.1",
  terminal: "M3 5h18v14H3zM7 9.5l3 2.5-3 2.5M12.5 15H17",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  undo: "M4 10h11a5 5 0 0 1 0 10h-4M9 5l-5 5 5 5",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
