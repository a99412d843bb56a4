import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { example, folderWith, until } from '../../server/test/editor/client.ts';
import { endless, fabrics, loop } from '../../server/test/editor/designs.ts';
import { screenshot, VsCode } from './vscode.ts';

const markup = '<img/src=x/onerror=document.title=1>[a](command:weft.restart)';
const files: Record<string, string> = {
  ...fabrics,
  'link.v': `${loop}\n\`ifdef SIMULATION\nmodule left_out; endmodule\n\`endif\n`,
  'endless.sv': endless,
  'read_splitter.v': example('buses/read_splitter.v').replace('BUGGY = 0', 'BUGGY = 1'),
  'marked.v': fabrics['fork_join.v'].replace('module fork_join', 'module marked').replace(' b3 (', ` \\${markup} (`),
};

let code: VsCode;
let hasFailed = false;
before(async () => {
  code = await VsCode.open(folderWith(files));
});
after(() => code.close());

/** The steps share one window, so after a failure the rest would only time out. */
function step(name: string, act: () => Promise<void>): void {
  test(name, async (context) => {
    if (hasFailed) return context.skip('an earlier step failed');
    await act().catch(async (error) => {
      hasFailed = true;
      await screenshot(code.page, 'failure');
      throw error;
    });
  });
}

async function setParameter(lens: number, name: string, value: string): Promise<void> {
  await code.lens('Parameters').nth(lens).click();
  await code.pick(name);
  await code.answer(value);
  await code.lens(`${name}=${value}`).first().waitFor();
}

step('an unsafe loop gets a squiggle, and a quick fix waives it', async () => {
  const { page } = code;
  await code.openFile('link.v');
  await page.locator('.squiggly-error').first().waitFor();
  await page.keyboard.press('F8');
  await page.locator('.marker-widget', { hasText: 'unsafe-cycle' }).waitFor();
  await code.screenshotsInBothThemes('loop');
  const opacity = (): Promise<string> =>
    code
      .line('left_out')
      .locator('span span')
      .last()
      .evaluate((node) => getComputedStyle(node).opacity);
  await until('the inactive region to be dimmed', async () => (await opacity()) !== '1');

  await page.keyboard.press('Escape');
  await page.keyboard.press('Control+.');
  await page
    .locator('.action-widget .monaco-list-row', { hasText: /waive|deliberate/i })
    .first()
    .waitFor();
  await page.keyboard.press('Enter');
  await code.line('weft-waive').waitFor();
  await page.keyboard.press('Control+S');
  await page.locator('.squiggly-hint').first().waitFor();
  assert.equal(await page.locator('.squiggly-error').count(), 0);
});

step('a hover shows the invariant, the lens proves liveness, and an edit makes that stale', async () => {
  await code.openFile('fork_join.v');
  await code.lens('Prove b3').waitFor();
  await code.lens('Prove liveness').click();
  await code.lens('liveness: 5 proved').waitFor();
  await code.status.filter({ hasText: '5 proved' }).waitFor();
  await code.goTo(files['fork_join.v'], 'b3 (clk');
  await code.hover('b1 + b2 = b3');

  await code.page.keyboard.press('End');
  await code.page.keyboard.type(' ');
  await code.lens('Prove liveness again (stale)').waitFor();
  await code.status.filter({ hasText: '5 stale' }).waitFor();
});

step('the palette proves liveness, and the side panel lists goals with their assumptions', async () => {
  await code.page.keyboard.press('Control+S');
  await code.run('Weft: Prove Liveness');
  await code.lens('liveness: 5 proved').waitFor();
  await code.status.click();
  await code.row('b2').locator('.monaco-tl-twistie').click();
  await code.row('Assumes:').waitFor();
  assert.match(await code.row('b2').innerText(), /proved · \d+\.\d\d s/);
  await code.line('endmodule').click();
  await code.goTo(files['fork_join.v'], 'b3 (clk');
  await code.hover('proved by');
  await code.screenshotsInBothThemes('hover');
});

step('completion and definitions reach across files', async () => {
  const { page } = code;
  await code.openFile('fork_join.v', 21);
  await code.lens('b3').waitFor();
  await page.keyboard.type('xswi');
  await page.locator('.suggest-widget .monaco-list-row', { hasText: 'xswitch' }).first().waitFor();
  await page.keyboard.press('Escape');
  await code.run('File: Revert File');
  await code.goTo(files['fork_join.v'], 'xjoin meet');
  await page.keyboard.press('F12');
  await page.locator('.tab.active', { hasText: 'xmas.v' }).waitFor();
  await code.run('View: Close All Editors');
});

step('the side panel runs and cancels a proof', async () => {
  await code.openFile('endless.sv');
  const goal = code.row('hard');
  await goal.hover();
  await goal.getByRole('button', { name: 'Prove' }).click();
  await code.lens('(cancel)').first().waitFor();
  await goal.hover();
  await goal.getByRole('button', { name: 'Cancel' }).click();
  await code.lens('Prove properties').waitFor();
  await code.run('View: Close All Editors');
});

step('one click finds the hang of an AXI port, and a hover tells of its bus', async () => {
  await code.openFile('read_splitter.v');
  await code.lens('Prove liveness').click();
  await code.lens('liveness: 1 refuted').waitFor();
  await code.goTo(files['read_splitter.v'], 's_araddr,');
  await code.hover('the manager of s keeps the rules of AXI-Lite');
  await code.screenshotsInBothThemes('bus');
  await code.page.keyboard.press('Escape');
  await code.page.keyboard.press('F8');
  await code.page.locator('.marker-widget', { hasText: 'open_reads' }).waitFor();
  await screenshot(code.page, 'hang');
  await code.run('View: Close All Editors');
});

step('the lens on paired_channels with CREDITS=3 leads to the player, and the player to the source', async () => {
  const { page, viewer } = code;
  await page.keyboard.press('Control+B');
  await code.openFile('virtual_channels.v', 200);
  await code.lens('Show fabric').last().waitFor();
  await setParameter(-1, 'CREDITS', '3');
  await code.lens('Prove liveness').last().click();
  await code.lens('Play the deadlock').first().waitFor();
  await code.status.filter({ hasText: 'refuted' }).waitFor();
  await code.lens('Play the deadlock').first().click();
  await viewer.locator('.wait').first().waitFor({ state: 'attached' });
  const stuckAt = await viewer.locator('#position b').innerText();
  const packetsWhenStuck = await viewer.locator('#stage .packet').count();

  await viewer.locator('[data-action=first]').click();
  await viewer.locator('[data-action=forward]').click();
  assert.equal(await viewer.locator('#position b').innerText(), 'Cycle 1');
  assert.ok((await viewer.locator('#stage .packet').count()) < packetsWhenStuck);
  assert.equal(await viewer.locator('.wait').count(), 0);
  await viewer.locator(`[data-action=cycle][data-index="${stuckAt.split(' ')[1]}"]`).click();

  await viewer.locator('[data-node]', { hasText: 'buffer' }).click();
  const line = files['virtual_channels.v'].split('\n').findIndex((text) => text.includes('buffer (clk')) + 1;
  await page.locator('.active-line-number', { hasText: `${line}` }).waitFor();
  const inlineText = (): Promise<string[]> =>
    code
      .line('W + 1) buffer')
      .locator('span')
      .evaluateAll((nodes) => nodes.map((node) => getComputedStyle(node, '::after').content));
  await until('the inline value', async () => (await inlineText()).some((text) => /holds [12]/.test(text)));
  await code.widenViewer();
  await viewer.locator('[data-node][data-name="s.a.head"]').click();
  await page.locator('.line-numbers', { hasText: /^21$/ }).click();
  await page.keyboard.press('ArrowLeft');
  await code.lens('2 refuted').nth(4).waitFor();
  await code.screenshotsInBothThemes('deadlock');
});

step('the view drops its verdicts on an edit, and follows the save', async () => {
  await code.goTo(files['virtual_channels.v'], 'buffer (clk');
  await code.page.keyboard.type('shared_');
  await code.page.keyboard.press('Escape');
  await code.viewer.locator('#notice', { hasText: 'has changed' }).waitFor();
  assert.equal(await code.viewer.locator('#stage .badge').count(), 0);
  await code.page.keyboard.press('Control+S');
  await code.viewer.locator('[data-node]', { hasText: 'shared_buffer' }).waitFor();
  await code.run('View: Close All Editors');
});

step('a name that holds markup stays text, and the view can load nothing', async () => {
  const { viewer } = code;
  await code.openFile('marked.v');
  await code.lens('Show fabric').waitFor();
  await code.goTo(files['marked.v'], markup);
  const hover = await code.hover('in every cycle');
  assert.ok((await hover.innerText()).includes(markup));
  assert.equal(await hover.locator('img, a[data-href^="command:weft"]').count(), 0);

  await code.run('Weft: Show Fabric');
  await viewer.locator('[data-action=invariant]', { hasText: markup }).first().click();
  await viewer.locator('.node.lit').nth(2).waitFor();
  assert.equal(await viewer.locator('img, a').count(), 0);
  const policy = await viewer.locator('meta[http-equiv=Content-Security-Policy]').getAttribute('content');
  assert.match(policy ?? '', /^default-src 'none';/);
  assert.doesNotMatch(policy ?? '', /unsafe|http|\*/);
  await code.run('View: Close All Editors');
});

step('the 4 × 4 mesh is drawn as routers that open', async () => {
  const { viewer } = code;
  await code.openFile('mesh.v', 51);
  await setParameter(0, 'AW', '2');
  await code.lens('Show fabric').click();
  await viewer.locator('.closed').nth(15).waitFor();
  await code.run('View: Toggle Maximize Editor Group');
  await viewer.locator('#prove').click();
  await code.status.filter({ hasText: /\d proved/ }).waitFor();
  await viewer.locator('#prove').waitFor({ state: 'hidden' });
  await code.screenshotsInBothThemes('routers');
  await viewer.locator('#search').fill('g[5]');
  await until(
    'one router to open',
    async () => (await viewer.locator('.closed').count()) < 16 && viewer.locator('.node.lit').count(),
  );
  await viewer.locator('#search').fill('');
  await code.screenshotsInBothThemes('mesh');
  await code.run('View: Close All Editors');
});

step('the walkthrough opens the example, which is analysed outside any folder', async () => {
  await code.run('Welcome: Open Walkthrough');
  await code.pick('Get Started with Weft');
  await code.page
    .locator('.getting-started-step', { hasText: 'Open a design' })
    .getByRole('button', { name: 'Open an Example' })
    .waitFor();
  await code.viewer.getByText('No set-up needed').waitFor();
  await screenshot(code.page, 'walkthrough');
  await code.page.getByRole('button', { name: 'Open an Example' }).click();
  await code.lens('Prove 2 instances').first().waitFor();
});
