import { books } from './books.js';
import { health } from './health.js';
import { overview } from './overview.js';
import { symbol } from './symbol.js';
import { validation } from './validation.js';

export const DASHBOARDS = [overview, symbol, books, validation, health];
