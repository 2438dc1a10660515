// Exits with 0 if Dawn opens a device on this machine, by the same path that a render takes.
import { openDevice } from '#renderer/gpu/open-device.js';

await openDevice({ dawn: process.env.FIRSTLIGHT_DAWN || undefined });
process.exit(0);
