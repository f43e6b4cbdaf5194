import { html, type Html } from './html.js';

const TERMS = [
  [
    'VaR, ES',
    'Value-at-Risk and expected shortfall, of one day unless a heading says otherwise. For a series they are log returns, positive for a loss. A long position loses when the price falls, and a short one when it rises.',
  ],
  [
    'Exceedance',
    'A breach: a day whose loss, from close to close, was greater than its VaR. "Due" is how many a correct model has on average.',
  ],
  [
    'Verdict',
    'From four tests, each at 5%: the count of exceedances (exact binomial), their independence and both together (Christoffersen), and their size against ES (McNeil-Frey). Chance alone faults a correct model on up to about one verdict in six. "ok" means that none of the four rejects; another test still may.',
  ],
  ['p-value', 'Marked red below 0.05. A "?" marks a sample too short for it to mean much.'],
  ['FZ0', 'A score of VaR and ES together; lower is better. It compares models on the same days only.'],
  [
    'Among the best',
    'The p-value for being in the model confidence set. Below 0.05 a model is clearly outscored.',
  ],
  [
    'Basel zone',
    'The traffic light for too many exceedances, over all the days tested. It is not regulatory capital.',
  ],
  [
    'PIT',
    "The chance that the forecast gave to a return below the day's own. Its histogram, in days, is flat for a correct model: tall ends mean tails that are too thin. The correlograms are of the centred PIT's powers 1 to 4, and show what is left unmodelled in the mean, volatility, skew and tails.",
  ],
];

const BOOK_TERMS = [
  [
    'Book',
    "Its VaR and ES are in money, and positive for a loss. Each day's profit is that of the positions at the close before.",
  ],
  [
    'Contribution',
    "A position's mean loss in the book's worst scenarios. They add up to the book's ES, and a hedge's is negative.",
  ],
  ['Diversification', "The positions' own ES, added up, less the book's."],
];

export function glossary(hasBooks = false): Html {
  const entries = [...TERMS, ...(hasBooks ? BOOK_TERMS : [])].map(
    ([term, meaning]) =>
      html`<dt>${term}</dt>
        <dd>${meaning}</dd>`,
  );
  return html`<section class="whole">
    <h2>How to read this</h2>
    <dl>${entries}</dl>
  </section>`;
}
