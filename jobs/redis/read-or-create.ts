import type { Redis } from 'ioredis';

/** A key's value, which the first process to ask decides. It reads first, so a service can start on a full Redis. */
export async function readOrCreate(redis: Redis, key: string, value: string): Promise<string> {
  const known = await redis.get(key);
  if (known !== null) return known;
  await redis.setnx(key, value);
  return (await redis.get(key))!;
}
