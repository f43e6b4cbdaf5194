import { countText } from '../../view/format.js';
import { element, fill } from '../common/dom.js';

/** Says which rows a table shows, and turns its pages. */
export class Pager {
  private readonly range = element('span', 'muted');
  private readonly previous = element('button', '', 'Previous');
  private readonly next = element('button', '', 'Next');
  private offset = 0;

  constructor(
    holder: HTMLElement,
    private readonly pageRows: number,
    turnTo: (offset: string) => void,
  ) {
    holder.append(this.range, this.previous, this.next);
    this.previous.addEventListener('click', () => turnTo(String(Math.max(0, this.offset - pageRows))));
    this.next.addEventListener('click', () => turnTo(String(this.offset + pageRows)));
  }

  show(offset: number, rowCount: number, noneText = ''): void {
    this.offset = offset;
    const end = Math.min(rowCount, offset + this.pageRows);
    const range = `${countText(offset + 1)}–${countText(end)} of ${countText(rowCount)}`;
    fill(this.range, rowCount === 0 ? noneText : range);
    this.previous.disabled = offset === 0;
    this.next.disabled = end === rowCount;
    this.previous.hidden = this.next.hidden = offset === 0 && end === rowCount;
  }
}
