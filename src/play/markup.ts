import { type Comparison, encode } from './comparison.js';
import { scriptWith } from './script.js';
import { STYLE } from './style.js';

const FIGURES = { mean: 'Mean time', p99: 'Slowest 1% (p99)', dropped: 'Dropped', messages: 'Messages a job' };
const eachFigure = (markup: (key: string, name: string) => string): string =>
  Object.entries(FIGURES)
    .map(([key, name]) => markup(key, name))
    .join('');

const side = (index: number, name: string): string => `
<section class="side" id="side-${index}" aria-label="${name} run">
<h2></h2><p class="note rule"></p>
<dl>${eachFigure((key, label) => `<div><dt>${label}</dt><dd data-figure="${key}">–</dd></div>`)}</dl>
<canvas tabindex="0" role="application" aria-label="The ${name.toLowerCase()} run’s servers. Arrow keys pick one; Enter slows, kills or restores it."></canvas>
<div class="row"><label>Policy <select name="policy"></select></label><label>Choices d <select name="choices"></select></label></div>
</section>`;

const slider = (id: string, label: string, min: number, max: number, step: number): string =>
  `<label class="slider">${label} <output for="${id}"></output><input type="range" id="${id}" min="${min}" max="${max}" step="${step}"></label>`;

const BODY = `
<main>
<header><h1>supermarket</h1><nav id="presets" aria-label="What to show"></nav></header>
<p id="point"></p>
<p id="problem" role="alert" hidden></p>
<div class="sides">${side(0, 'First')}${side(1, 'Second')}</div>
<p class="note"><span id="key"><i class="probe"></i>probe <i class="reply"></i>reply or notice <i class="job"></i>job <i class="failure"></i>failure.</span>
Click a server to slow it, again to kill it, and once more to restore it.</p>
<div class="controls">
<div class="row"><button id="pause">Pause</button><button id="step">Step</button><button id="restart">Restart</button><span id="clock"></span></div>
${slider('speed', 'Speed', -6, 8, 1)}${slider('load', 'Load', 0.05, 1.2, 0.01)}${slider('latency', 'Latency', 0, 1, 0.01)}${slider('probeCost', 'Probe cost', 0, 0.1, 0.002)}
</div>
<div class="curves">${eachFigure((key, name) => `<figure><figcaption>${name}</figcaption><canvas data-figure="${key}" role="img" aria-label="${name} of both runs over time"></canvas></figure>`)}</div>
<p class="note" id="window"></p>
<details><summary>Repeat these runs, with intervals</summary><pre id="commands"></pre></details>
<p class="note" id="status" role="status"></p>
<noscript>This page runs a simulation, and needs JavaScript.</noscript>
</main>`;

/** One file that runs these comparisons in a browser, offline. */
export async function livePage(comparisons: Comparison[]): Promise<string> {
  const modules = comparisons.flatMap(({ sides }) => sides.flatMap(({ loaded }) => loaded?.policy.module?.path ?? []));
  // esbuild escapes the end of a script element, but not the start of a comment, which changes how that end is read.
  const script = (await scriptWith([...new Set(modules)])).replaceAll('<!--', '\\x3c!--');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>supermarket: load balancing, live</title>
<style>${STYLE}</style>${BODY}
<script type="application/json" id="comparisons">${encode(comparisons)}</script>
<script type="module">${script}</script>
</html>
`;
}
