// One file runs them all, so that they share a browser.
import { after, describe } from 'node:test';
import { closeBrowser, needsChromium } from '../support/browser.ts';
import { bookPageTests } from './book-page-cases.ts';
import { bookReportTests } from './book-report-cases.ts';
import { pageTests } from './page-cases.ts';
import { reportTests } from './report-cases.ts';

after(closeBrowser);
describe('the live page', needsChromium(), pageTests);
describe('books on the page', needsChromium(), bookPageTests);
describe('books and horizons in a report', needsChromium(), bookReportTests);
describe('the reports', needsChromium(), reportTests);
