import { createHash } from 'node:crypto';
import type { Report } from '../../evaluation/report.js';
import { browserAsset } from '../assets.js';
import { resultsByModel } from '../figures/verdicts.js';
import { limitText } from '../view/format.js';
import { glossary } from './glossary.js';
import { Html, html, type Content } from './html.js';

interface Parts {
  readonly title: string;
  readonly lead: Content;
  readonly sections: Content;
  /** Gives the models, levels and sides to choose from. */
  readonly report: Report;
  readonly chartedModel: string;
  readonly hasBooks?: boolean;
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

function choices({ report, chartedModel }: Parts): Html {
  const byModel = resultsByModel(report);
  const levels = [...new Set(byModel[0].map(({ level }) => level))];
  const limits = byModel[0].map(
    (limit) => html`<option data-level-place="${levels.indexOf(limit.level)}">${limitText(limit)}</option>`,
  );
  const models = byModel.map(
    ([{ model }]) => html`<option ${model === chartedModel && 'selected'}>${model}</option>`,
  );
  return html`<div id="choices" class="controls" hidden>
    <label
      >Level and side
      <select id="limit">
        ${limits}
      </select></label
    >
    <label
      >Charted model
      <select id="model">
        ${models}
      </select></label
    >
  </div>`;
}

/** One file, whose policy lets it run its own script and style and load nothing. */
export async function reportDocument(parts: Parts): Promise<string> {
  const [script, style] = await Promise.all([browserAsset('report.js'), browserAsset('report.css')]);
  const policy = `default-src 'none'; script-src ${hashSource(script)}; style-src ${hashSource(style)}; base-uri 'none'; form-action 'none'`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="content-security-policy" content="${policy}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${parts.title} · tailwatch</title>
        ${new Html(`<style>${style}</style>`)}
      </head>
      <body>
        <header>
          <h1>${parts.title}</h1>
          ${parts.lead}
        </header>
        <main>${choices(parts)}${parts.sections}${glossary(parts.hasBooks)}</main>
        ${new Html(`<script>${script}</script>`)}
      </body>
    </html>`.markup;
}
