import { LocalRenderer } from '../jobs/local/local-renderer.js';
import type { Settings } from './settings.js';

export const startLocalRenderer = ({ renderer, allowHosts, maxFiles, maxTotalFileBytes }: Settings): LocalRenderer =>
  new LocalRenderer({ ...renderer, allowHosts, maxFiles, maxTotalFileBytes });
