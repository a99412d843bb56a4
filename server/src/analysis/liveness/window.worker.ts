import { parentPort } from 'node:worker_threads';
import { Budget } from '../../base/budget.ts';
import { solveWindow, type WindowTask } from './solve-window.ts';

parentPort?.on('message', async ({ task, deadline }: { task: WindowTask; deadline: number }) => {
  parentPort?.postMessage(await solveWindow(task, new Budget(deadline)));
});
parentPort?.postMessage('ready');
