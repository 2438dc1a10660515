import type { LookupAddress } from 'node:dns';
import dns from 'node:dns/promises';
import ipaddr from 'ipaddr.js';
import { JobError } from '../../renderer/problems.js';

export type Resolver = (hostname: string) => Promise<LookupAddress[]>;

const systemResolver: Resolver = (hostname) => dns.lookup(hostname, { all: true });
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

/** False also for the IPv6 ranges that embed an IPv4 address, since that one may be private. */
export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

/** Decides which addresses a job may make the service contact. */
export class AddressGuard {
  private readonly names: string[] = [];
  private readonly ranges: [ipaddr.IPv4 | ipaddr.IPv6, number][] = [];

  /** @param allowHosts Entries such as `files.internal`, `*.corp.example`, `localhost:9000` or `10.1.0.0/16`. */
  constructor(
    allowHosts: string[],
    private readonly resolver: Resolver = systemResolver,
  ) {
    for (const entry of allowHosts.map(withoutBrackets)) {
      const range = ipaddr.isValid(entry) ? `${entry}/${entry.includes(':') ? 128 : 32}` : entry;
      if (ipaddr.isValidCIDR(range)) this.ranges.push(ipaddr.parseCIDR(range));
      else this.names.push(entry.toLowerCase());
    }
  }

  /** Refuses what can be refused without a look-up. Throws `JobError`. */
  checkUrl(text: string, pointer?: string): URL {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || !['https:', 'http:'].includes(url.protocol)) {
      throw new JobError('invalid-url', `"${text.slice(0, 200)}" is not an https URL.`, pointer);
    }
    const host = withoutBrackets(url.hostname);
    if (ipaddr.isValid(host)) this.checkAddresses(url, [host], pointer);
    else if (this.ranges.length === 0) {
      // With no allowed ranges, these would be refused whatever a look-up returned.
      if (/(^|\.)localhost\.?$/.test(host)) this.checkAddresses(url, ['127.0.0.1'], pointer);
      if (url.protocol === 'http:' && !this.isNamed(url)) throw plainHttp(url, pointer);
    }
    return url;
  }

  /** The addresses of a URL's host, all of them allowed. Connect to these: a second look-up might answer differently. */
  async resolve(url: URL, pointer?: string): Promise<LookupAddress[]> {
    const host = withoutBrackets(url.hostname);
    const found = ipaddr.isValid(host)
      ? [{ address: host, family: host.includes(':') ? 6 : 4 }]
      : await this.resolver(host);
    this.checkAddresses(
      url,
      found.map(({ address }) => address),
      pointer,
    );
    return found;
  }

  private checkAddresses(url: URL, addresses: string[], pointer?: string): void {
    if (this.isNamed(url)) return;
    for (const address of addresses.filter((one) => !this.isInRange(one))) {
      if (!isPublicAddress(address)) {
        const message = `${url.host} is not a public address. The operator can allow it with --allow-hosts.`;
        throw new JobError('address-refused', message, pointer);
      }
      if (url.protocol === 'http:') throw plainHttp(url, pointer);
    }
  }

  private isNamed({ hostname, port, protocol }: URL): boolean {
    const spellings = [hostname, `${hostname}:${port || (protocol === 'http:' ? 80 : 443)}`];
    return this.names.some((name) =>
      spellings.some((spelling) => (name.startsWith('*.') ? spelling.endsWith(name.slice(1)) : spelling === name)),
    );
  }

  private isInRange(address: string): boolean {
    const parsed = ipaddr.process(address);
    return this.ranges.some((range) => range[0].kind() === parsed.kind() && parsed.match(range));
  }
}

const plainHttp = (url: URL, pointer?: string): JobError =>
  new JobError('address-refused', `Use https for ${url.host}. Plain http is only for hosts in --allow-hosts.`, pointer);
