export type * from "./api.js";
export { connect } from "./client.js";
export { costs } from "./costs.js";
export { RimfrostError } from "./error.js";
export { filesOf } from "./files/list.js";
export type * from "./wire.js";
