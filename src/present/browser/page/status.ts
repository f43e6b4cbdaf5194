import type { Heading } from '../../view/api.js';
import { byId, element, fill } from '../common/dom.js';

/** Figures are asked for every second, so this is several misses. */
const STALE_AFTER_MS = 5000;

function clockText(timeMs: number): string {
  return `${new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

/** Says how far the figures can be trusted, and greys them unless they are fresh. */
export class Status {
  isPaused = false;
  /** Why the reader's last choice was not followed. */
  refusal = '';
  private latest: { heading: Heading; atMs: number } | undefined;
  private hasFailed = false;
  private readonly openedAtMs = Date.now();

  answered(heading: Heading): void {
    this.latest = { heading, atMs: Date.now() };
    this.hasFailed = false;
    this.show();
  }

  failed(): void {
    this.hasFailed = true;
    this.show();
  }

  /** It goes by the clock too, as a request may hang, or the computer sleep. */
  show(): void {
    const { latest, isPaused, hasFailed, refusal } = this;
    const isSilent = Date.now() - (latest?.atMs ?? this.openedAtMs) > STALE_AFTER_MS;
    const isLost = !isPaused && (hasFailed || isSilent);
    const age = latest ? `The figures below are from ${clockText(latest.atMs)}.` : '';
    const banner = (tone: string, lead: string, text: string): Node =>
      element('p', `banner ${tone}`, element('b', '', lead), ` ${text}`);
    const banners = [
      isLost &&
        banner(
          'bad',
          hasFailed ? 'Connection lost.' : 'No recent answer from the engine.',
          `${age} Trying again.`,
        ),
      isPaused && banner('warn', 'Paused.', age),
      latest?.heading.notReady &&
        banner('bad', `Not ready: ${latest.heading.notReady}.`, 'Symbols may be missing or out of date.'),
      latest?.heading.simulated && banner('warn', 'Simulated market.', 'These are not real prices.'),
      refusal && banner('warn', 'Showing the default view,', `as the ${refusal}.`),
    ];
    fill(byId('banners', HTMLElement), ...banners.filter((shown) => shown instanceof Node));

    const [tone, text] = this.summary(isLost);
    const connection = byId('connection', HTMLElement);
    connection.className = `badge ${tone}`;
    fill(connection, text);
    fill(byId('pause', HTMLElement), isPaused ? 'Resume' : 'Pause');
    byId('figures', HTMLElement).classList.toggle('stale', isLost || isPaused);
  }

  private summary(isLost: boolean): [tone: string, text: string] {
    if (this.isPaused) return ['warn', 'Paused'];
    if (isLost) return ['bad', 'Not updating'];
    if (this.latest === undefined) return ['', 'Connecting'];
    if (this.latest.heading.notReady !== null) return ['bad', 'Not ready'];
    return ['good', `Updated ${clockText(this.latest.atMs).slice(11)}`];
  }
}
