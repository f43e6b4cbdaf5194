// The positions that the settings and their file give.
import { InputError } from '../errors.js';
import { FieldError } from '../market/fields.js';
import { positionKey, readPosition, type Position } from '../books/positions.js';
import type { Settings } from '../settings/definitions.js';
import type { ReadOptions } from './files/envelopes.js';
import { positionRows, type PositionRow } from './position-rows.js';

/** Empty if there are none. Anything unclear is refused, as a lost or doubled position makes every figure wrong. */
export async function givenPositions(settings: Settings, reading: ReadOptions): Promise<Position[]> {
  const { books, positionsTopic } = settings;
  const rows: PositionRow[] = [
    ...books.flatMap(({ name, positions = [] }) =>
      positions.map((fields) => ({ place: `books: ${name}`, fields: { ...fields, book: name } })),
    ),
    ...(settings.positions === '' ? [] : await positionRows(settings.positions, reading)),
  ];
  if (rows.length > 0 && positionsTopic !== '')
    throw new InputError(
      'positions come from positionsTopic, or from the settings and their file, but not from both',
    );

  const places = new Map<string, string>();
  const positions = rows.map(({ place, fields }) => {
    try {
      const position = readPosition(fields);
      const earlier = places.get(positionKey(position));
      if (earlier !== undefined)
        throw new FieldError(
          'conflict',
          `${position.book} already holds ${position.symbol} (${earlier}); add them up`,
        );
      places.set(positionKey(position), place);
      return position;
    } catch (error) {
      throw error instanceof FieldError ? new InputError(`${place}: ${error.message}`) : error;
    }
  });

  const held = new Set(positions.map(({ book }) => book));
  books.forEach(({ name }, i) => {
    if (books.findIndex((other) => other.name === name) < i)
      throw new InputError(`books: ${name} is there twice`);
    // A limit under a misspelt name would never be checked.
    if (positionsTopic === '' && !held.has(name)) throw new InputError(`books: ${name} has no positions`);
  });
  return positions;
}
