// Keystrokes go through the real server, and are timed from the change to the diagnostics that it brings.
import { setTimeout as pause } from 'node:timers/promises';
import { Editor, folderWith } from '../../server/test/editor/client.ts';

const KEYSTROKES = 100;

/** One module of ten lines for each state, with the cursor's place in its middle. */
function stateMachine(lines) {
  const states = Array.from(
    { length: lines / 10 },
    (_, state) => `      ${state}: begin
        // State ${state} waits for its turn.
        if (start && mode == 2'd${state % 4}) begin
          count <= count + \`STEP;
          state <= ${state + 1};
        end else if (count[3:0] > limit[7:4]) begin
          count <= {count[3:0], limit[3:0]} ^ 8'h${(state % 256).toString(16)};
        end
        ${state === lines / 20 ? '/*cursor*/' : 'done <= &count;'}
      end
`,
  );
  return `\`define STEP 8'd1
module machine(input clk, start, input [1:0] mode, input [7:0] limit, output reg done);
  reg [15:0] state;
  reg [7:0] count;
  always @(posedge clk)
    case (state)
${states.join('')}    endcase
endmodule
`;
}

async function keystrokeTimes(lines) {
  const editor = await Editor.start(folderWith({ 'machine.v': stateMachine(lines) }));
  await editor.open('machine.v');
  await editor.lenses('machine.v');
  await editor.settle();
  const times = [];
  // Keystrokes take turns to make an error and to mend it, so each one changes the diagnostics.
  for (let stroke = 0; stroke < KEYSTROKES; stroke++) {
    const makesError = stroke % 2 === 0;
    const published = new Promise((resolve) => {
      editor.connection.onNotification('textDocument/publishDiagnostics', ({ diagnostics }) => {
        if (diagnostics.some(({ code }) => code === 'syntax-error') === makesError) resolve();
      });
    });
    const start = performance.now();
    await editor.replace(
      'machine.v',
      makesError ? '/*cursor*/' : 'x/*cursor*/',
      makesError ? 'x/*cursor*/' : '/*cursor*/',
    );
    await published;
    times.push(performance.now() - start);
    await pause(50);
  }
  await editor.stop();
  return times.sort((a, b) => a - b);
}

export default async function syntaxSuite() {
  const [small, large] = [await keystrokeTimes(3000), await keystrokeTimes(30000)];
  const at = (times, fraction) => times[Math.floor(fraction * times.length)];
  const shown = (times) => `median ${at(times, 0.5).toFixed(0)} ms, 95th percentile ${at(times, 0.95).toFixed(0)} ms`;
  return [
    {
      work: 'From a keystroke to its syntax diagnostics, 3,000 lines',
      measured: shown(small),
      target: '50 ms',
      met: at(small, 0.95) <= 50,
    },
    { work: 'The same, 30,000 lines', measured: shown(large), target: '500 ms', met: at(large, 0.95) <= 500 },
  ];
}
