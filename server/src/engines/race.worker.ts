import { parentPort, workerData } from 'node:worker_threads';
import { Budget } from '../base/budget.ts';
import { Aig } from '../circuit/aig.ts';
import type { Assignment } from './race.ts';
import { Scheduler } from './scheduler.ts';

const { aig, constraints, invariants, hints, questions, engines, scoreboard, deadline } = workerData as Assignment;
const system = { aig: Aig.fromData(aig), constraints, invariants, hints };
const scheduler = new Scheduler({ system, questions }, engines, scoreboard, new Budget(deadline));
while (!scheduler.isDone) for (const report of scheduler.advance()) parentPort?.postMessage(report);
