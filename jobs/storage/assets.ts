import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkLimit, type Limits } from '../../renderer/document/limits.js';
import { KEYS, type Scripts } from '../records/scripts.js';
import type { Redis } from 'ioredis';
import type { Content, Scratch } from './scratch.js';
import { assetKey, type Storage } from './storage.js';

export interface Asset {
  hash: string;
  bytes: number;
}

export const assetId = (hash: string): string => `asset:${hash}`;
export const hashOfAssetId = (id: string): string | undefined => /^asset:([0-9a-f]{64})$/i.exec(id)?.[1].toLowerCase();

const EXPIRED_AT_ONCE = 500;

/** Files stored by the SHA-256 of their content. One expires when no unfinished job names it and its time is up. */
export class Assets {
  constructor(
    private readonly storage: Storage,
    private readonly scratch: Scratch,
    private readonly redis: Redis,
    private readonly scripts: Scripts,
    private readonly limits: Limits,
  ) {}

  /** Hashes and writes as the content arrives. `subject` names it in messages. It survives power loss after `sync`. */
  async put(content: Content, subject: string): Promise<Asset> {
    const { limits } = this;
    const digest = createHash('sha256');
    let bytes = 0;
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of content instanceof Uint8Array ? [content] : content) {
        bytes += chunk.length;
        checkLimit(limits, 'fileBytes', bytes, `Size of ${subject}`);
        digest.update(chunk);
        yield chunk;
      }
    }
    return this.scratch.lend(measured(), async (file) => {
      const hash = digest.digest('hex');
      if ((await this.touch(hash)) !== bytes) await this.storage.adopt(assetKey(hash), file);
      return { hash, bytes };
    });
  }

  async sync(hashes: Iterable<string>): Promise<void> {
    await Promise.all([...new Set(hashes)].map((hash) => this.storage.sync(assetKey(hash))));
  }

  size(hash: string): Promise<number | undefined> {
    return this.storage.size(assetKey(hash));
  }

  /** Puts off an asset's expiry. Returns its size, or undefined if it is not stored. */
  async touch(hash: string): Promise<number | undefined> {
    // A file that is being deleted must be gone before it is written again.
    while (!(await this.scripts.run<boolean>('touch-asset', { hash }))) await sleep(50);
    return this.size(hash);
  }

  hasExpired(keepSeconds: number): Promise<boolean> {
    return this.redis.zcount(KEYS.assets, 0, Date.now() - keepSeconds * 1000).then((count) => count > 0);
  }

  async expire(keepSeconds: number): Promise<void> {
    const request = { keepMs: keepSeconds * 1000 };
    for (const hash of await this.redis.zrangebyscore(
      KEYS.assets,
      0,
      Date.now() - request.keepMs,
      'LIMIT',
      0,
      EXPIRED_AT_ONCE,
    )) {
      if (!(await this.scripts.run<boolean>('claim-asset', { hash, ...request }))) continue;
      await this.storage.remove(assetKey(hash));
      await this.redis.set(KEYS.assetGone(hash), 'deleted', 'KEEPTTL', 'XX');
    }
  }

  /** Schedules the expiry of files that Redis does not know, such as those that a producer wrote straight to storage. */
  async discover(): Promise<void> {
    for await (const name of this.storage.list('assets')) {
      if (hashOfAssetId(assetId(name))) await this.redis.zadd(KEYS.assets, 'NX', Date.now(), name);
    }
  }
}
