import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { builtPath } from '../../src/base/assets.ts';
import { folderWith } from './client.ts';
import { fabrics, loop } from './designs.ts';

const setUp = fileURLToPath(new URL('../../../editors/neovim.lua', import.meta.url));

const script = `
vim.g.weft_command = { ${JSON.stringify(process.execPath)}, ${JSON.stringify(builtPath('weft.js'))}, 'lsp', '--stdio' }
dofile(${JSON.stringify(setUp)})
local seen = {}
local function await(name, look)
  vim.wait(60000, function() seen[name] = look() return seen[name] ~= nil end, 50)
end
local function ask(method, word)
  vim.fn.search(word, 'cw')
  local _, reply = next(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, 'utf-16'), 20000) or {})
  return reply and reply.result
end
vim.lsp.handlers['window/showMessage'] = function(_, shown) seen.shown = shown.message end

vim.cmd('edit link.v')
await('loop', function() return (vim.diagnostic.get(0, { severity = 1 })[1] or {}).code end)
vim.cmd('edit fork_join.v')
await('hover', function() return ask('textDocument/hover', 'b3 (').contents.value:match('b1 . b2 = b3') end)
seen.definition = vim.inspect(ask('textDocument/definition', 'xjoin')):match('xmas%.v')
vim.cmd('WeftProve')
await('verdict', function() return seen.shown end)
io.stdout:write(vim.fn.json_encode({ seen.loop, seen.hover, seen.definition, seen.verdict }))
`;

test('Neovim, set up as documented, shows a loop and an invariant, navigates, and proves', () => {
  const cwd = folderWith({ ...fabrics, 'link.v': loop, 'drive.lua': script });
  const env = { ...process.env, XDG_CACHE_HOME: cwd, XDG_DATA_HOME: cwd, XDG_STATE_HOME: cwd };
  const words = ['--headless', '-n', '-u', 'NONE', '-i', 'NONE', '-c', 'luafile drive.lua', '-c', 'qall!'];
  const seen = execFileSync('nvim', words, { cwd, env, encoding: 'utf8', timeout: 200_000 });
  assert.deepEqual(JSON.parse(seen), ['unsafe-cycle', 'b1 + b2 = b3', 'xmas.v', 'fork_join: 5 proved.']);
});
