// Reading a report as its reader would: as text, and in a browser.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { findProgram } from '../support/needs.js';

const WIDTHS = [1100, 740, 320];
const OFFLINE = ['quic', 'background-networking', 'component-update', 'sync', 'gpu'];

/** The words of a page, without its charts. */
export function wordsOf(path) {
  return readFileSync(path, 'utf8')
    .replace(/<(style|svg)[^]*?<\/\1>/g, '')
    .replace(/<[^>]*>/g, ' ')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ');
}

export async function startBrowser() {
  // It is slow to load, and most of those who import this file read only the words.
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath: findProgram('chromium'),
    args: OFFLINE.map((feature) => `--disable-${feature}`),
  });
}

/**
 * Everything that is wrong with a file, on screens of several widths and on paper. It is shown in
 * the browser's tab `page`, since a new tab costs more than the checks do.
 */
export async function faultsOf(page, path) {
  const url = pathToFileURL(path).href;
  const faults = [];
  page.on(
    'request',
    (request) => request.url() !== url && faults.push(`asks for ${request.url()}`),
  );
  page.on('console', (message) => faults.push(`logs ${message.text()}`));
  page.on('pageerror', (error) => faults.push(`throws ${error.message}`));
  await page.goto(url);
  if (await page.locator('script, img, a, iframe').count()) faults.push('has foreign markup');
  for (const [media, width] of [...WIDTHS.map((each) => ['screen', each]), ['print', 688]]) {
    await page.emulateMedia({ media });
    await page.setViewportSize({ width, height: 800 });
    const found = await page.locator('html').evaluate(layoutFaults);
    faults.push(...found.map((fault) => `${fault} (${media}, ${width})`));
  }
  for (const event of ['request', 'console', 'pageerror']) page.removeAllListeners(event);
  return faults;
}

/** Runs in the browser. */
function layoutFaults(root) {
  const faults = [];
  for (const box of [root, ...root.querySelectorAll('.table')]) {
    if (box.scrollWidth > box.clientWidth) faults.push(`${box.tagName} overflows`);
  }
  for (const figure of root.querySelectorAll('figure')) {
    const title = figure.querySelector('h3').textContent;
    const shown = [...figure.querySelectorAll('svg')].filter((svg) => svg.checkVisibility());
    if (shown.length !== 1) faults.push(`"${title}" has ${shown.length} drawings`);
    for (const label of shown[0]?.querySelectorAll('text') ?? []) {
      const { left, right, height } = label.getBoundingClientRect();
      if (label.textContent.trim() === '' || label.getAttribute('opacity') === '0') continue;
      if (left < -1 || right > root.clientWidth + 1) faults.push(`"${label.textContent}" is cut`);
      if (height < 7) faults.push(`"${title}" is too small to read`);
    }
  }
  return faults;
}
