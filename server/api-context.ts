import type { Backend } from '../jobs/service/backend.js';
import type { Settings } from './settings.js';

/** What every route is given. */
export interface ApiContext {
  backend: Backend;
  settings: Settings;
  /** Aborts when requests that wait for a job must be answered, because the server is about to stop. */
  closing: AbortSignal;
}
