import { rejects } from '../../evaluation/result.js';
import { UNKNOWN, pValueText, type Tone, type PValue } from '../view/format.js';
import { html, type Content, type Html } from './html.js';

export interface Row {
  readonly head: Content;
  /** From `figureCell` and `textCell`. */
  readonly cells: readonly Html[];
}

export function figureCell(content: Content, tone: Tone = ''): Html {
  return html`<td class="${tone}">${content}</td>`;
}

export function textCell(content: Content, tone: Tone = ''): Html {
  return html`<td class="text ${tone}">${content}</td>`;
}

export function toneOfTest(test: PValue): Tone {
  return rejects(test) ? 'bad' : '';
}

export function pValueCell(test: PValue | undefined): Html {
  return test ? figureCell(pValueText(test), toneOfTest(test)) : figureCell(UNKNOWN);
}

/** A matrix has words in its cells, and any other table figures. */
export function tableHtml(
  [first, ...headings]: readonly Content[],
  rows: readonly Row[],
  kind: 'figures' | 'matrix' = 'figures',
): Html {
  const headingCells = headings.map(
    (heading) => html`<th scope="col" class="${kind === 'matrix' && 'text'}">${heading}</th>`,
  );
  const lines = rows.map(
    ({ head, cells }) =>
      html`<tr>
        <th scope="row" class="text">${head}</th>
        ${cells}
      </tr>`,
  );
  return html`<div class="scroll ${kind}">
    <table>
      <thead>
        <tr>
          <th scope="col" class="text">${first}</th>
          ${headingCells}
        </tr>
      </thead>
      <tbody>
        ${lines}
      </tbody>
    </table>
  </div>`;
}
