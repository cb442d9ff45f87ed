import { parentPort, workerData } from 'node:worker_threads';
import { draw } from './draw.js';

parentPort?.postMessage(draw(workerData));
