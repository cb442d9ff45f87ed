import { renderPage } from '../../dist/report/page.js';
import * as run from '../../dist/report/run-page.js';
import * as sweep from '../../dist/report/sweep-page.js';

export const runPage = (result) => renderPage(run.runPage(result));
export const sweepPage = (result) => renderPage(sweep.sweepPage(result));
