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
export const launchBrowser = (args = ['--disable-gpu']) =>
  chromium.launch({
    executablePath: findChromium(),
    args: [...OFFLINE, ...args],
    timeout: 120_000,
    handleSIGINT: false,
  });
