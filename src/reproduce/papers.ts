import type { Experiment } from './exhibit.js';

interface Paper {
  name: string;
  title: string;
  source: string;
  covers: string;
  load(): Promise<{ EXPERIMENTS: Experiment[] }>;
}

export const PAPERS: Paper[] = [
  {
    name: 'vvedenskaya',
    title: 'The supermarket model',
    source:
      'Vvedenskaya, Some dynamical routing algorithms in large systems (1997), in the summary by Robert, and unsigned notes on the supermarket model, which follow Mitzenmacher (2001)',
    covers: 'the doubly exponential tail, convergence as n grows, and growth like log_d 1/(1 − λ)',
    load: () => import('./vvedenskaya/index.js'),
  },
  {
    name: 'gast',
    title: 'Two choices on graphs',
    source: 'Gast, The power of two choices on graphs: the pair-approximation is accurate (2015)',
    covers: 'Figures 3 and 4, and the remark on Erdős–Rényi graphs',
    load: () => import('./gast/index.js'),
  },
  {
    name: 'cardinaels',
    title: 'Job allocation with affinity',
    source:
      'Cardinaels, Borst and van Leeuwaarden, Job allocation in large-scale service systems with affinity relations (2018)',
    covers: 'Tables 1 and 2, the fluid limit, waiting times, bistability and the three bounds',
    load: () => import('./cardinaels/index.js'),
  },
  {
    name: 'garcia-carballeira',
    title: 'Two choices with round robin',
    source:
      'García-Carballeira, Calderón and Carretero, Enhancing the power of two choices load balancing algorithm using round robin policy (2021)',
    covers: 'Tables 1 to 6 and Figures 2 to 7',
    load: () => import('./garcia-carballeira/index.js'),
  },
];

export function listPapers(): Omit<Paper, 'load'>[] {
  return PAPERS.map(({ load: _, ...paper }) => paper);
}
