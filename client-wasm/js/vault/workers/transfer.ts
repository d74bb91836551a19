import { readWasm } from "#platform";

import init, * as functions from "../../../generated/vault_transfer.js";
import type { Bundle, Transfer } from "../modules.js";
import { serve } from "./serve.js";

const wasm = new URL("../../../generated/vault_transfer_bg.wasm", import.meta.url);
serve<Transfer & Bundle>(functions, init({ module_or_path: readWasm(wasm) }));
