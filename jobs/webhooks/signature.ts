// Follows the Standard Webhooks specification, scheme v1.
import { createHmac, randomBytes } from 'node:crypto';

const PREFIX = 'whsec_';

export const newSecret = (): string => PREFIX + randomBytes(32).toString('base64');

/** The form that verifying libraries take. A secret without the prefix is a passphrase, and its bytes are the key. */
export const standardSecret = (secret: string): string =>
  secret.startsWith(PREFIX) ? secret : PREFIX + Buffer.from(secret).toString('base64');

export function signedHeaders(secret: string, messageId: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(secret.slice(PREFIX.length), 'base64');
  const signature = createHmac('sha256', key).update(`${messageId}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': messageId, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}
