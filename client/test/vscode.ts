import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Browser, chromium, type FrameLocator, type Locator, type Page } from 'playwright-core';
import { folderWith, until } from '../../server/test/editor/client.ts';

export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const settings = {
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.layoutControl.enabled': false,
  'window.autoDetectColorScheme': true,
  'window.commandCenter': false,
  'chat.commandCenter.enabled': false,
  'git.enabled': false,
  'files.autoSave': 'off',
  'breadcrumbs.enabled': false,
  'editor.minimap.enabled': false,
  'editor.inlayHints.enabled': 'offUnlessPressed',
  'editor.scrollBeyondLastLine': false,
  'editor.stickyScroll.enabled': false,
  'editor.fontFamily': 'DejaVu Sans Mono, monospace',
  'editor.fontSize': 13,
};

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: [
      ...['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`),
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

export function screenshot(page: Page, name: string): Promise<unknown> {
  mkdirSync(fromRoot('.cache/screenshots'), { recursive: true });
  return page.screenshot({ path: fromRoot(`.cache/screenshots/${name}.png`) });
}

/** Real VS Code with weft.vsix installed, served on a local port and shown in Chromium. */
export class VsCode {
  private constructor(
    private readonly server: ChildProcess,
    private readonly browser: Browser,
    readonly page: Page,
  ) {}

  /** The folder is not trusted, so everything here also shows that Weft works in Restricted Mode. */
  static async open(folder: string): Promise<VsCode> {
    const entry = execFileSync('sh', [fromRoot('client/test/install-vscode.sh')], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    }).trim();
    const trust = { 'security.workspace.trust.startupPrompt': 'never', 'security.workspace.trust.banner': 'never' };
    const home = folderWith({
      'config.yaml': 'auth: none\n',
      'data/User/settings.json': JSON.stringify({ ...settings, ...trust }),
    });
    const common = [
      entry,
      '--config',
      join(home, 'config.yaml'),
      '--user-data-dir',
      join(home, 'data'),
      '--extensions-dir',
      join(home, 'extensions'),
    ];
    const env = { ...process.env, EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: home, NODE_TEST_CONTEXT: undefined };
    execFileSync(process.execPath, [...common, '--install-extension', fromRoot('weft.vsix')], { env });

    const quiet = ['telemetry', 'update-check', 'proxy'].map((name) => `--disable-${name}`);
    const server = spawn(process.execPath, [...common, '--bind-addr', '127.0.0.1:0', ...quiet], {
      env,
      detached: true,
    });
    let output = '';
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (chunk) => {
        output += chunk;
      });
    process.on('exit', () => VsCode.end(server));
    const [address] = await until('VS Code to listen', () => /http:\/\/127\.0\.0\.1:\d+/.exec(output));

    const browser = await launchBrowser();
    const page = await browser.newPage({ viewport: { width: 1500, height: 900 }, colorScheme: 'dark' });
    page.setDefaultTimeout(150_000);
    await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
    return new VsCode(server, browser, page);
  }

  private static end(server: ChildProcess): void {
    if (server.pid && server.exitCode === null && server.signalCode === null) process.kill(-server.pid, 'SIGKILL');
  }

  get viewer(): FrameLocator {
    return this.page.frameLocator('iframe.webview').frameLocator('#active-frame');
  }

  get status(): Locator {
    return this.page.locator('.statusbar-item[id$="weft.status"]');
  }

  /** VS Code writes the spaces of source and lenses as no-break spaces, which Playwright treats as spaces. */
  lens(title: string): Locator {
    return this.page.locator('.codelens-decoration a', { hasText: title }).filter({ visible: true });
  }

  line(text: string): Locator {
    return this.page.locator('.editor-instance .view-line', { hasText: text });
  }

  row(text: string): Locator {
    return this.page.locator('.sidebar .monaco-list-row', { hasText: text }).first();
  }

  /** Types into the open quick pick, and takes the row with this label. */
  async pick(label: string, typed = label): Promise<void> {
    await this.page.locator('.quick-input-box input').fill(typed);
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first().click();
  }

  async answer(text: string): Promise<void> {
    await this.page.locator('.quick-input-message').waitFor();
    await this.page.locator('.quick-input-box input').fill(text);
    await this.page.keyboard.press('Enter');
  }

  async run(command: string): Promise<void> {
    await this.page.keyboard.press('F1');
    await this.pick(command, `>${command}`);
  }

  async openFile(name: string, line = 1): Promise<void> {
    await this.page.keyboard.press('F1');
    await this.pick(name, `${name}:${line}`);
    await this.page.locator('.tab.active', { hasText: name }).waitFor();
  }

  /** Puts the cursor on the first `word` of a line, in the active editor. */
  async goTo(source: string, lineText: string, word = lineText): Promise<void> {
    const lines = source.split('\n');
    const line = lines.findIndex((text) => text.includes(lineText));
    await this.page.keyboard.press('F1');
    await this.pick('Go to line', `:${line + 1}:${lines[line].indexOf(word) + 1}`);
  }

  async hover(expected: string): Promise<Locator> {
    await this.page.keyboard.press('Control+K');
    await this.page.keyboard.press('Control+I');
    const hover = this.page.locator('.monaco-hover', { hasText: expected }).filter({ visible: true });
    await hover.waitFor();
    return hover;
  }

  async widenViewer(): Promise<void> {
    const { x = 0, y = 0 } = (await this.page.locator('iframe.webview').boundingBox()) ?? {};
    await this.page.mouse.move(x - 1, y + 200);
    await this.page.mouse.down();
    await this.page.mouse.move(x - 180, y + 200);
    await this.page.mouse.up();
  }

  async screenshotsInBothThemes(name: string): Promise<void> {
    for (const [colorScheme, themeClass] of [
      ['light', 'vs'],
      ['dark', 'vs-dark'],
    ] as const) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`.monaco-workbench.${themeClass}`).waitFor();
      if (await this.page.locator('iframe.webview').isVisible())
        await this.viewer.locator(`body.vscode-${colorScheme}`).waitFor();
      await screenshot(this.page, `${name}-${colorScheme}`);
    }
  }

  async close(): Promise<void> {
    await this.browser.close();
    VsCode.end(this.server);
  }
}
