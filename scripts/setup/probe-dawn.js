// Exits with 0 if Dawn opens a device on this machine, by the same path that a render takes.
import { openDevice } from '#renderer/gpu/open-device.js';

const dawn = /** @type {import('#renderer/gpu/binding.js').BindingName} */ (process.env.FIRSTLIGHT_DAWN || undefined);
await openDevice({ dawn });
process.exit(0);
