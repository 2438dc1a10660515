import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/setup/commands.js';

const OFFLINE = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** The machine's own Chromium, headless, with none of its background traffic. */
export const launchBrowser = (args = ['--disable-gpu'], env = {}) =>
  chromium.launch({
    executablePath: findChromium(),
    args: [...OFFLINE, ...args],
    env: { ...process.env, ...env },
    timeout: 120_000,
    handleSIGINT: false,
  });
