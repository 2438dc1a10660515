// One declaration gives each option its name in code (`maxFileBytes`), its flag (`--max-file-bytes`) and its variable
// (`FIRSTLIGHT_MAX_FILE_BYTES`).
import path from 'node:path';
import type { ServiceOptions } from '../jobs/service/service-options.js';
import { DEFAULT_LIMITS, type Limits } from '../renderer/document/limits.js';
import {
  adapters,
  bytes,
  choice,
  count,
  hosts,
  origins,
  seconds,
  SettingsError,
  text,
  toggle,
  url,
} from './setting-types.js';
import type { SettingType } from './setting-types.js';

export { SettingsError };

export interface Settings extends ServiceOptions {
  port: number;
  host: string;
  token?: string;
  allowAnonymous: boolean;
  corsOrigins: string[];
  uploadIdleSeconds: number;
  logLevel: string;
  /** Workers take these in turn. `renderer` has the first. */
  adapters?: string[];
  cacheFolder?: string;
}

export type SettingCommand = 'serve' | 'worker' | 'render';

export interface Setting {
  name: string;
  /** Without the two dashes. */
  flag: string;
  variable: string;
  type: SettingType;
  default?: unknown;
  description: string;
  commands: SettingCommand[];
}

/** Values by setting name or by flag: as text from a command line, or already typed. */
export type GivenSettings = Record<string, unknown>;

const API: SettingCommand[] = ['serve'];
const SERVICE: SettingCommand[] = ['serve', 'worker'];
const ALL: SettingCommand[] = ['serve', 'worker', 'render'];
const [MIB, GIB, DAY] = [1024 ** 2, 1024 ** 3, 86_400];

const LIMIT_DESCRIPTIONS: Partial<Record<string, string>> = {
  fileBytes: 'Size of one uploaded or downloaded file.',
  geometryBytes: 'Decoded vertices and indices of one model.',
  unzippedBytes: 'Size of everything inside one zip.',
  imagePixels: 'Decoded pixels of one texture or panorama.',
  triangles: 'Triangles of one model, each instance counted.',
  nesting: 'Depth of JSON and of a node tree.',
  pictureSize: 'Width or height of the picture.',
  frames: 'Frames × views × layers of one job.',
  batchSize: 'Jobs in one batch.',
};

const limitName = (limit: string): string => `max${limit[0].toUpperCase()}${limit.slice(1)}`;

function declare(
  name: string,
  type: SettingType,
  fallback: unknown,
  commands: SettingCommand[],
  description: string,
): Setting {
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const variable = `FIRSTLIGHT_${flag.toUpperCase().replaceAll('-', '_')}`;
  return { name, flag, variable, type, default: fallback, description, commands };
}

// prettier-ignore
export const SETTINGS: Setting[] = [
  declare('port', count(0, 65535), 8080, API, 'Port to listen on; 0 takes a free one.'),
  declare('host', text('ADDRESS'), '127.0.0.1', API, 'Address to listen on. Beyond loopback it needs --token.'),
  declare('token', text('SECRET'), undefined, API, 'Bearer token that clients must send.'),
  declare('allowAnonymous', toggle, false, API, 'Serve beyond loopback with no token.'),
  declare('corsOrigins', origins, [], API, 'Sites whose pages may call the API, such as https://shop.example.'),
  declare('data', text('DIR'), 'data', SERVICE, 'Folder for files, results and the private Redis.'),
  declare('redis', url('redis', 'rediss', 'unix'), undefined, SERVICE, 'Redis to use. Without it, a private one runs in the data folder.'),
  declare('storage', url('s3'), undefined, SERVICE, 'Keep files and results in s3://bucket/prefix.'),
  declare('s3Endpoint', url('http', 'https'), undefined, SERVICE, 'Address of an S3-compatible server.'),
  declare('s3PathStyle', toggle, undefined, SERVICE, 'Put the bucket in the path, not in the host name. It is on with --s3-endpoint unless set to false.'),
  declare('workers', count(0, 256), 1, SERVICE, 'Render processes; 0 serves the API only.'),
  declare('allowHosts', hosts, [], ALL, 'Private hosts, addresses or CIDR ranges open to downloads and webhooks.'),
  declare('webhookSecret', text('SECRET'), undefined, SERVICE, 'Key that signs webhooks (whsec_…). Without it, one is generated.'),
  declare('webhookRetrySeconds', seconds, 5, SERVICE, 'Wait before the first retry of a webhook; it doubles each time.'),
  declare('keepResultsSeconds', seconds, 7 * DAY, SERVICE, 'How long records and outputs outlive their job.'),
  declare('keepAssetsSeconds', seconds, 7 * DAY, SERVICE, 'How long an asset outlives its last use.'),
  declare('shutdownSeconds', seconds, 8, SERVICE, 'How long a running job may take to finish at shutdown before it is requeued.'),
  declare('uploadIdleSeconds', seconds, 20, API, 'How long an upload may stall before it gets 408; 0 waits an hour.'),
  declare('chunkFrames', count(1), 24, SERVICE, 'Frames of a sequence, or views of a still, that one worker takes at a time.'),
  declare('maxAttempts', count(1), 3, SERVICE, 'Tries of a job that crashes its renderer or worker.'),
  declare('logLevel', choice('debug', 'info', 'warn', 'error', 'silent'), 'info', SERVICE, 'Least level of the JSON logs.'),
  declare('dawn', choice('webgpu', '@kmamal/gpu'), undefined, ALL, 'Package that supplies Dawn.'),
  declare('adapter', adapters, undefined, ALL, 'GPU to use, by its index or a part of its name. Workers share out a list.'),
  declare('requireGpu', toggle, false, ALL, 'Refuse a software adapter.'),
  declare('cacheBytes', bytes, undefined, ALL, 'Memory for models, textures and worlds kept between jobs.'),
  declare('cacheFolder', text('DIR'), undefined, ['render'], 'Where prefiltered worlds are kept between runs, or "off". (~/.cache/firstlight)'),
  declare('traitsFolder', text('DIR'), undefined, ALL, 'Folder of your own trait modules.'),
  declare('minFreeBytes', bytes, 64 * MIB, SERVICE, 'Disk space that uploads and outputs leave free, for Redis.'),
  declare('maxQueuedJobs', count(1), 50_000, API, 'Jobs that may wait; past it the API answers 429.'),
  declare('maxJobBytes', bytes, 256 * MIB, API, 'Size of the JSON of one job or batch.'),
  declare('maxMemoryBytes', bytes, undefined, ALL, "Memory of one render process. (80% of the machine's or container's)"),
  declare('maxFiles', count(1), 10_000, ALL, 'Files uploaded in one request, or downloaded for one job.'),
  declare('maxTotalFileBytes', bytes, 4 * GIB, ALL, 'Size of those files together.'),
  ...Object.entries(DEFAULT_LIMITS).map(([limit, fallback]) =>
    declare(limitName(limit), limit.endsWith('Bytes') ? bytes : count(1), fallback, limit === 'batchSize' ? API : ALL,
      LIMIT_DESCRIPTIONS[limit] ?? `Number of ${limit} in one job.`)),
];

function variableOf({ name, variable }: Setting, environment: NodeJS.ProcessEnv): string | undefined {
  // Compose files and shells pass an unset variable as an empty one.
  const written = environment[variable] || undefined;
  // Kubernetes gives every pod FIRSTLIGHT_PORT=tcp://… as soon as a service is named "firstlight".
  return name === 'port' && written?.startsWith('tcp://') ? undefined : written;
}

function valueOf(setting: Setting, given: GivenSettings, environment: NodeJS.ProcessEnv): unknown {
  const flagged = given[setting.name] ?? given[setting.flag];
  const written = flagged ?? variableOf(setting, environment);
  if (written === undefined) return setting.default;
  const value = setting.type.parse(String(written));
  if (value !== undefined) return value;
  // The value is not repeated: a URL may hold a password.
  const source = flagged === undefined ? setting.variable : `--${setting.flag}`;
  throw new SettingsError(`${source} must be ${setting.type.expected}.`);
}

/** What is given wins over the environment, and that over the default. Throws `SettingsError`. */
export function resolveSettings(given: GivenSettings = {}, environment: NodeJS.ProcessEnv = process.env): Settings {
  const values = Object.fromEntries(SETTINGS.map((setting) => [setting.name, valueOf(setting, given, environment)]));
  const limits = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((limit) => [limit, values[limitName(limit)]]));
  const { dawn, requireGpu, cacheBytes, maxMemoryBytes, traitsFolder } = values;
  const renderer = {
    dawn,
    adapter: (values.adapter as string[] | undefined)?.[0],
    requireGpu,
    cacheBytes,
    maxMemoryBytes,
    traitsFolder: traitsFolder && path.resolve(traitsFolder as string),
    limits: limits as Limits,
  };
  return { ...values, adapters: values.adapter, data: path.resolve(values.data as string), renderer } as Settings;
}
