import type { ProgressDisplay } from '../analysis/analyses.ts';
import { inert } from '../markdown.ts';
import type { Context } from './context.ts';

export function showProgress({ connection }: Context, title: string, cancel: () => void): ProgressDisplay {
  // A client that refuses to show progress still gets the result.
  const started = connection.window.createWorkDoneProgress().then(
    (reporter) => {
      reporter.begin(inert(title), 0, undefined, true);
      reporter.token.onCancellationRequested(cancel);
      return reporter;
    },
    () => undefined,
  );
  return {
    report: ({ stage, done, total }) => {
      const message = inert(total > 1 ? `${stage} ${done}/${total}` : stage);
      void started.then((reporter) => reporter?.report(Math.floor((100 * done) / Math.max(total, 1)), message));
    },
    done: () => void started.then((reporter) => reporter?.done()),
  };
}
