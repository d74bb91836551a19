// What the server answers, under the protocol's own field names. Times are Unix seconds.

export type * from "./from-rust/wire.js";
